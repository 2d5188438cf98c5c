# A line of ticket kiosks. With `cancel` a customer can leave after paying, and
# only those that also have `refunds` pay the money back.
params card, cancel, refunds

state ready {
  may coin -> paid
  may swipe -> paid
  require coin & (swipe <-> card) & (refunds -> cancel)
}
state paid {
  must ticket -> ready
  may leave -> left
  require leave <-> cancel
}
state left {
  may refund -> ready
  may keep -> ready
  require (refund ^ keep) & (refund <-> refunds)
}
