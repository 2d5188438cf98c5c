# A ticket machine as a traveller sees it.
state idle { must pay -> paid }
state paid { must ticket -> idle; may refund -> idle }
