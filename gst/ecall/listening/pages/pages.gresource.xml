<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/freedesktop/gstreamer/ecall/listening">
    <file>answers.js</file>
    <file>listening-test.html</file>
    <file>style.css</file>
    <file>verification.html</file>
  </gresource>
</gresources>
