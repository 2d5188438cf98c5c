state s { may a -> s; may b -> s; require false }
