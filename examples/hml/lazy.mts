# An implementation of server.mts that does rest.
state ready { must request -> busy }
state busy { must grant -> ready; must idle -> busy }
