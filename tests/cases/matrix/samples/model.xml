<featureModel><struct><and name="Root"><feature name="p"/></and></struct></featureModel>
