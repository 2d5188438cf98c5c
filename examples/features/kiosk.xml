<?xml version="1.0" encoding="UTF-8"?>
<featureModel>
  <struct>
    <and abstract="true" name="Kiosk">
      <or mandatory="true" name="Drinks">
        <feature name="Tea"/>
        <feature name="Coffee"/>
      </or>
      <alt mandatory="true" name="Payment">
        <feature name="Coins"/>
        <feature name="Card"/>
      </alt>
      <feature name="Refund"/>
    </and>
  </struct>
  <constraints>
    <rule><imp><var>Refund</var><var>Coins</var></imp></rule>
  </constraints>
</featureModel>
