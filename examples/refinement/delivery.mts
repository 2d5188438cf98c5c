# The courier picks how long packing takes; the traffic decides how long the drive does.
state depot { must pack <5,20> -> loaded }
state loaded { label busy; must drive [10,30] -> door }
state door { label busy; must hand_over [1] -> depot | leave_note <1,3> -> depot }
