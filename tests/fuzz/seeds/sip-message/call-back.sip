INVITE sip:car@ivs.invalid SIP/2.0
Via: SIP/2.0/UDP psap.invalid;branch=z9hG4bK1
From: <urn:service:sos.ecall.automatic>;tag=psap
To: <sip:car@ivs.invalid>
Call-ID: a
CSeq: 1 INVITE
Priority: psap-callback
Recv-Info: EmergencyCallData.eCall.MSD
Content-Type: multipart/mixed;boundary=b
Content-Length: 181

--b
Content-Type: application/sdp

v=0
o=- 1 1 IN IP4 192.0.2.2
s=-
c=IN IP4 192.0.2.2
t=0 0
m=audio 6004 RTP/AVP 8 97
a=rtpmap:8 PCMA/8000
a=rtpmap:97 AMR/8000

--b--

====
SIP/2.0 200 OK
Via: SIP/2.0/UDP psap.invalid;branch=z9hG4bK1
From: <urn:service:sos.ecall.automatic>;tag=psap
To: <sip:car@ivs.invalid>;tag=ivs
Call-ID: a
CSeq: 1 INVITE
Content-Type: multipart/mixed;boundary=b
Content-Length: 181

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

--b--

====
INFO sip:car@ivs.invalid SIP/2.0
Via: SIP/2.0/UDP psap.invalid;branch=z9hG4bK2
From: <urn:service:sos.ecall.automatic>;tag=psap
To: <sip:car@ivs.invalid>;tag=ivs
Call-ID: a
CSeq: 2 INFO
Info-Package: EmergencyCallData.eCall.MSD
Content-Disposition: Info-Package
Call-Info: <cid:c2@psap.invalid>;purpose=EmergencyCallData.Control
Content-Type: multipart/mixed;boundary=b
Content-Length: 337

--b
Content-Type: application/EmergencyCallData.Control+xml
Content-ID: <c2@psap.invalid>
Content-Disposition: by-reference;handling=optional

<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
<request action="honk"/>
</EmergencyCallData.Control>
--b--

====
SIP/2.0 200 OK
Via: SIP/2.0/UDP psap.invalid;branch=z9hG4bK2
From: <urn:service:sos.ecall.automatic>;tag=psap
To: <sip:car@ivs.invalid>;tag=ivs
Call-ID: a
CSeq: 2 INFO
Content-Length: 0


====
INFO urn:service:sos.ecall.automatic SIP/2.0
Via: SIP/2.0/UDP ivs.invalid;branch=z9hG4bK1
From: <sip:car@ivs.invalid>;tag=ivs
To: <urn:service:sos.ecall.automatic>;tag=psap
Call-ID: a
CSeq: 1 INFO
Info-Package: EmergencyCallData.eCall.MSD
Content-Disposition: Info-Package
Call-Info: <cid:c3@ivs.invalid>;purpose=EmergencyCallData.Control
Content-Type: multipart/mixed;boundary=b
Content-Length: 411

--b
Content-Type: application/EmergencyCallData.Control+xml
Content-ID: <c3@ivs.invalid>
Content-Disposition: by-reference;handling=optional

<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
<ack ref="c2@psap.invalid"><actionResult action="honk" success="false" reason="unsupported"/></ack>
</EmergencyCallData.Control>
--b--
