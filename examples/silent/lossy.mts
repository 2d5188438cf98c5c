# A server whose fetch can time out silently, after which it never replies.
state idle { must request -> lookup }
state lookup {
  must tau -> found
  must tau -> remote
}
state remote {
  must tau -> found
  must tau -> lost
}
state found { must reply -> idle }
state lost {}
