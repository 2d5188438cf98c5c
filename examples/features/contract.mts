# A kiosk that is sold with refunds has to give them. Others may give them too.
params Refund

state ready { must pay -> served }
state served {
  must tea -> ready | coffee -> ready
  may refund -> ready
  require Refund -> refund
}
