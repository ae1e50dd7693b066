/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The entry point of every plugin. plugins/meson.build gives its name and its elements. */
#include "config.h"

#include <gst/gst.h>

#define ELEMENT(name) GST_ELEMENT_REGISTER_DECLARE (name);
PLUGIN_ELEMENTS
#undef ELEMENT

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

#define ELEMENT(name) registered &= GST_ELEMENT_REGISTER (name, plugin);
  PLUGIN_ELEMENTS
#undef ELEMENT
  return registered;
}

/* The source is LGPL, but most plugins load FFTW, which is GPL, themselves or through libgstecall.
 */
#pragma GCC visibility push(default)
GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, PLUGIN_NAME, PLUGIN_DESCRIPTION,
    plugin_init, VERSION, PLUGIN_LICENCE, PACKAGE, "Unknown package origin")
#pragma GCC visibility pop
