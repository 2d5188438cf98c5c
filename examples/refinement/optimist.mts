# No refinement of delivery.mts: the length of the drive is not the courier's to narrow.
state depot { must pack [5] -> loaded }
state loaded { label busy; must drive [10,15] -> door }
state door { label busy; must hand_over -> depot }
