# A courier who packs quickly and always hands over.
state depot { must pack <5,8> -> loaded }
state loaded { label busy; must drive [10,30] -> door }
state door { label busy; must hand_over -> depot }
