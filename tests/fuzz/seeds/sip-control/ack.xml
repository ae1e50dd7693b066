<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
<ack received="true" ref="m1@ivs.invalid"/>
</EmergencyCallData.Control>