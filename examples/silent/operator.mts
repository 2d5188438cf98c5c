# The same machine as its operator sees it. It asks the bank, which may decline.
state idle { must pay -> asking }
state asking { must tau -> accepted; may tau -> declined }
state accepted { must ticket -> idle }
state declined { must refund -> idle }
