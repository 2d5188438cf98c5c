# What a canteen allows: one-euro coins, and drinks without coffee that take at least two seconds.
group mild = tea, cocoa, water

state idle { must euro1 -> paid }
state paid { may mild <2,5> -> idle }
