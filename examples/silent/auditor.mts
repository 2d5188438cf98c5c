# An auditor's view: a payment can always be taken back.
state idle { may pay -> paid }
state paid { may ticket -> idle; must refund -> closed }
state closed {}
