# A server that may rest while a request is pending.
state ready { must request -> busy; may idle -> ready }
state busy { must grant -> ready; may work -> busy; may idle -> busy }
