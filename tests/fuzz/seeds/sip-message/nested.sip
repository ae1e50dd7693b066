INVITE urn:service:sos:ecall.manual SIP/2.0
v: a, b
f: "x\"" <sip:a>;tag=ivs
t: urn:service:sos.ecall.automatic
CSeq: 1 INVITE
Call-Info: <cid:m%2531@ivs>;purpose=EmergencyCallData.eCall.MSD
Content-Type: multipart/mixed;boundary=b
Content-Length: 447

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
Content-Type: multipart/related; boundary="in ner"

preamble
--in ner 
Content-Type:
 application/EmergencyCallData.eCall.MSD
Content-ID: <m%31@ivs>
Content-Transfer-Encoding: base64

AyQQGgHGFKKHPFKrqHABABAImvFmKFxZpMhkCP4pwWwBBUAQ8BA=
--in ner--

--b--
