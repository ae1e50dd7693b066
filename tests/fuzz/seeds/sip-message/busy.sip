INVITE urn:service:sos.ecall.automatic SIP/2.0
Via: SIP/2.0/UDP ivs.invalid;branch=z9hG4bK1
From: <sip:car@ivs.invalid>;tag=ivs
To: <urn:service:sos.ecall.automatic>
Call-ID: a
CSeq: 1 INVITE
Accept: application/sdp, application/EmergencyCallData.Control+xml
Recv-Info: EmergencyCallData.eCall.MSD
Call-Info: <cid:m1@ivs.invalid>;purpose=EmergencyCallData.eCall.MSD
Content-Type: multipart/mixed;boundary=b
Content-Length: 330

--b
Content-Type: application/sdp

v=0
o=- 1 1 IN IP4 192.0.2.1
s=-
c=IN IP4 192.0.2.1
t=0 0
m=audio 5004 RTP/AVP 8 97
a=rtpmap:8 PCMA/8000
a=rtpmap:97 AMR/8000

--b
Content-Type: application/EmergencyCallData.eCall.MSD
Content-ID: <m1@ivs.invalid>
Content-Disposition: by-reference;handling=optional

$
--b--

====
SIP/2.0 180 Ringing
Via: SIP/2.0/UDP ivs.invalid;branch=z9hG4bK1
From: <sip:car@ivs.invalid>;tag=ivs
To: <urn:service:sos.ecall.automatic>;tag=psap
Call-ID: a
CSeq: 1 INVITE
Content-Length: 0


====
SIP/2.0 486 Busy Here
Via: SIP/2.0/UDP ivs.invalid;branch=z9hG4bK1
From: <sip:car@ivs.invalid>;tag=ivs
To: <urn:service:sos.ecall.automatic>;tag=psap
Call-ID: a
CSeq: 1 INVITE
Recv-Info: EmergencyCallData.eCall.MSD
Call-Info: <cid:c1@psap.invalid>;purpose=EmergencyCallData.Control
Content-Type: multipart/mixed;boundary=b
Content-Length: 357

--b
Content-Type: application/EmergencyCallData.Control+xml
Content-ID: <c1@psap.invalid>
Content-Disposition: by-reference;handling=optional

<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
<ack received="false" ref="m1@ivs.invalid"/>
</EmergencyCallData.Control>
--b--

====
ACK urn:service:sos.ecall.automatic SIP/2.0
Via: SIP/2.0/UDP ivs.invalid;branch=z9hG4bK1
From: <sip:car@ivs.invalid>;tag=ivs
To: <urn:service:sos.ecall.automatic>;tag=psap
Call-ID: a
CSeq: 1 ACK
Content-Length: 0

