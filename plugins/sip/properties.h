/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of ecallsip, and the settings that are made from them when it starts. */
#pragma once

#include <gst/ecall/call/properties.h>
#include <gst/ecall/sip/settings.h>

typedef struct {
  SipKnobs knobs;
  char *listen, *peer, *codecs, *request_uri;
  MsdProperties content;
} SipProperties;

/* `offset` is that of the SipProperties in the instance. Ids are offsets: see util/property.h. */
void sip_properties_install (GObjectClass *klass, gsize offset);
void sip_properties_copy (SipProperties *to, const SipProperties *from);
void sip_properties_clear (SipProperties *properties);

SipSettings *sip_settings_new (GObject *element, const SipProperties *properties, GError **error);
void sip_settings_free (SipSettings *settings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipSettings, sip_settings_free)
