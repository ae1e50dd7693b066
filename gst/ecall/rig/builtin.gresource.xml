<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/freedesktop/gstreamer/ecall">
    <file>plans/p1140.plan</file>
    <file>rigs/sim.rig</file>
  </gresource>
</gresources>
