<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
<ack ref="c2@psap.invalid"><actionResult action="honk" success="false" reason="unsupported"/></ack>
</EmergencyCallData.Control>