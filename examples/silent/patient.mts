# After an order there is some time to cancel it, until a silent deadline passes.
state start { must order -> open }
state open {
  must cancel -> done
  must tau -> final
}
state final { must ship -> done }
state done {}
