# The regulator wants every payment to be refundable.
state free { may coin -> owing; may service -> free }
state owing { must refund -> free; may tea -> free; may coffee -> free }
