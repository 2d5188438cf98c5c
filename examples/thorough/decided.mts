# Like early.mts, but one implementation may not have both kinds of first `a`.
state t { may a -> end; may a -> again; require !(a.end & a.again) }
state again { must a -> end }
state end {}
