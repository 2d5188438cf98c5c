# After a payment, printing is optional.
state idle { must pay -> paid }
state paid { may print -> done }
state done {}
