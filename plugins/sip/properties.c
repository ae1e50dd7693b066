/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include <gst/ecall/sip/checklist.h>
#include <gst/ecall/sip/compose.h>
#include <gst/ecall/util/address.h>
#include <gst/ecall/util/property.h>

#define FLAGS CALL_PROPERTY_FLAGS
#define MAX_TIME_S 7200

static const GEnumValue roles[] = {
  { CALL_ROLE_IVS, "The vehicle: calls, and sends the MSD", "ivs" },
  { CALL_ROLE_PSAP, "The emergency centre: answers, and receives the MSD", "psap" },
  { 0 },
};

static const GEnumValue transports[] = {
  { SIP_TRANSPORT_AUTO, "UDP, and TCP for a request of more than 1300 bytes", "auto" },
  { SIP_TRANSPORT_UDP, "UDP", "udp" },
  { SIP_TRANSPORT_TCP, "TCP", "tcp" },
  { 0 },
};

static const GEnumValue acks[] = {
  { SIP_ACK_TRUE, "Received, if the MSD decodes", "true" },
  { SIP_ACK_FALSE, "Not received", "false" },
  { SIP_ACK_NONE, "No ack, as from a PSAP that knows no eCall over SIP", "none" },
  { 0 },
};

static GParamSpec *
text_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_string (name, nick, blurb, NULL, FLAGS);
}

static GParamSpec *
time_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_double (name, nick, blurb, -1, MAX_TIME_S, -1, FLAGS);
}

#define INSTALL(field, spec) \
  ecall_property_install (klass, offset + offsetof (SipProperties, field), spec)

static void
install_common (GObjectClass *klass, gsize offset)
{
  INSTALL (knobs.role,
      g_param_spec_enum ("role", "Role", "Which end of the call this is",
          g_enum_register_static ("GstEcallSipRole", roles), CALL_ROLE_PSAP, FLAGS));
  INSTALL (listen,
      text_spec ("listen", "Listen",
          "This computer's numeric ADDRESS:PORT on the lab network, for UDP and TCP; port 0 takes "
          "any. A PSAP needs it"));
  INSTALL (peer,
      text_spec ("peer", "Peer",
          "The numeric ADDRESS:PORT of the test PSAP that an IVS calls. Never a live emergency "
          "service"));
  INSTALL (knobs.transport,
      g_param_spec_enum ("transport", "Transport", "How a call to the peer is made",
          g_enum_register_static ("GstEcallSipTransport", transports), SIP_TRANSPORT_AUTO, FLAGS));
  INSTALL (codecs,
      text_spec ("codecs", "Codecs",
          "The codecs to use, the best first, of amr, amr-wb, pcma and pcmu; amr-aligned and "
          "amr-efficient are one packing each. Unset: all"));
  INSTALL (knobs.jitter_buffer_ms,
      g_param_spec_uint ("jitter-buffer-ms", "Jitter buffer",
          "How many ms each received packet waits, so that one that is slower still plays", 20,
          1000, 100, FLAGS));
  INSTALL (knobs.calls,
      g_param_spec_uint ("calls", "Calls",
          "End the stream after so many calls; 0 for no end, and then an IVS calls once", 0,
          G_MAXINT, 0, FLAGS));
  INSTALL (knobs.hang_up_s,
      time_spec ("hang-up-s", "Hang up", "Seconds from the connection to our BYE; -1 for never"));
  INSTALL (knobs.idle_s,
      time_spec ("idle-s", "Idle",
          "Hang up when there has been nothing to test for so many seconds; -1 for never"));
  INSTALL (knobs.call_back_s,
      time_spec ("call-back-s", "Call-back",
          "Seconds after a call at which a PSAP calls back, or for which an IVS waits for that; -1 "
          "for no call-back"));
  INSTALL (knobs.uses_inband,
      g_param_spec_boolean ("inband", "In-band fall-back",
          "Use the in-band modem after an answer without a positive ack", TRUE, FLAGS));
}

void
sip_properties_install (GObjectClass *klass, gsize offset)
{
  install_common (klass, offset);
  INSTALL (knobs.ack,
      g_param_spec_enum ("ack", "Ack", "What a PSAP says of the MSD in an INVITE",
          g_enum_register_static ("GstEcallSipAck", acks), SIP_ACK_TRUE, FLAGS));
  INSTALL (knobs.refuse,
      g_param_spec_uint ("refuse", "Refuse",
          "The status with which a PSAP refuses each call: 486, 600 or 603; 0 answers it", 0, 603,
          0, FLAGS));
  INSTALL (knobs.ring_s,
      g_param_spec_double ("ring-s", "Ringing time", "Seconds of ringing before a call is answered",
          0, MAX_TIME_S, 0, FLAGS));
  INSTALL (knobs.requests_msd,
      g_param_spec_boolean (
          "request-msd", "Request an MSD", "A PSAP asks for a new MSD in each call", FALSE, FLAGS));
  INSTALL (knobs.requests_nonsense,
      g_param_spec_boolean ("request-nonsense", "Request nonsense",
          "A PSAP asks for an action and for data that do not exist", FALSE, FLAGS));
  INSTALL (knobs.tries,
      g_param_spec_uint ("tries", "Tries",
          "How many calls in a row a unit may take to begin the in-band fall-back; TS 26.269 gives "
          "it 5, or 50 with time-warping",
          1, SIP_SYNC_TRIES_WITH_WARPING, 1, FLAGS));
  INSTALL (request_uri,
      text_spec ("request-uri", "Request-URI",
          "What an IVS asks for; unset: the URN that goes with its MSD. The call goes to the peer "
          "all the same"));
  INSTALL (knobs.has_msd_in_invite,
      g_param_spec_boolean ("msd-in-invite", "MSD in the INVITE",
          "Off, an IVS calls as in a cell that does not announce eCall over IMS", TRUE, FLAGS));
  sip_leeway_install (klass, offset + offsetof (SipProperties, knobs.leeway), FLAGS);
  msd_properties_install (klass, offset + offsetof (SipProperties, content));
}

void
sip_properties_copy (SipProperties *to, const SipProperties *from)
{
  *to = (SipProperties){ from->knobs, g_strdup (from->listen), g_strdup (from->peer),
    g_strdup (from->codecs), g_strdup (from->request_uri) };
  msd_properties_copy (&to->content, &from->content);
}

void
sip_properties_clear (SipProperties *properties)
{
  g_free (properties->listen);
  g_free (properties->peer);
  g_free (properties->codecs);
  g_free (properties->request_uri);
  msd_properties_clear (&properties->content);
}

#define REFUSE(...) \
  (g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, __VA_ARGS__), FALSE)

static gboolean
parse_address (const char *name, const char *text, GInetSocketAddress **address, GError **error)
{
  if (!text)
    return TRUE;
  *address = ecall_address_parse (text);
  return (*address && ecall_address_is_unicast (ecall_address_host (*address))) ||
      REFUSE ("%s is \"%s\". Give one machine's numeric address and a port, such as 127.0.0.1:5060 "
              "or [::1]:5060. Names are not looked up.",
          name, text);
}

static gboolean
load_addresses (SipSettings *settings, const SipProperties *properties, GError **error)
{
  if (!parse_address ("listen", properties->listen, &settings->listen, error) ||
      !parse_address ("peer", properties->peer, &settings->peer, error))
    return FALSE;
  if (properties->knobs.role == CALL_ROLE_PSAP && !settings->listen)
    return REFUSE ("A PSAP needs \"listen\": this computer's address on the lab network, and a "
                   "port, such as 127.0.0.1:5060.");
  if (!settings->peer)
    return properties->knobs.role == CALL_ROLE_PSAP ||
        REFUSE ("An IVS needs \"peer\": the numeric address and port of a test PSAP. Never give a "
                "live emergency service.");
  if (g_inet_socket_address_get_port (settings->peer) == 0)
    return REFUSE ("peer has the port 0. Give the one that it listens on, usually 5060.");
  if (!settings->listen && !(settings->listen = ecall_address_find_own (settings->peer, error))) {
    g_prefix_error (error, "There is no way to the peer. Check its address: ");
    return FALSE;
  }
  return g_socket_address_get_family (G_SOCKET_ADDRESS (settings->listen)) ==
      g_socket_address_get_family (G_SOCKET_ADDRESS (settings->peer)) ||
      REFUSE ("listen and peer must both be IPv4, or both IPv6.");
}

static gboolean
load_ivs (SipSettings *settings, const SipProperties *properties, GError **error)
{
  const char *uri = properties->request_uri;

  if (uri && !sip_is_plain_uri (uri))
    return REFUSE ("request-uri is no URI. Give one such as " SIP_URN_MANUAL ".");
  if (properties->content.msd || properties->content.msd_location)
    settings->msd = msd_properties_load_msd (&properties->content, error);
  else
    settings->msd =
        sip_compose_example_msd (uri ? sip_service_of_uri (uri, NULL) : SIP_SERVICE_AUTOMATIC);
  if (settings->msd)
    settings->request_uri = g_strdup (uri ? uri : sip_compose_urn (settings->msd));
  return settings->msd != NULL;
}

static gboolean
check_knobs (const SipKnobs *knobs, GError **error)
{
  if (knobs->role == CALL_ROLE_IVS &&
      (knobs->refuse || knobs->requests_msd || knobs->requests_nonsense ||
          knobs->ack != SIP_ACK_TRUE || knobs->tries > 1))
    return REFUSE ("ack, refuse, request-msd, request-nonsense and tries are a PSAP's. Leave them "
                   "out for an IVS.");
  return knobs->refuse == 0 || sip_status_is_busy ((int) knobs->refuse) ||
      REFUSE ("refuse is %u. Give 486, 600 or 603, or 0 to answer.", knobs->refuse);
}

SipSettings *
sip_settings_new (GObject *element, const SipProperties *properties, GError **error)
{
  g_autoptr (SipSettings) settings = g_new0 (SipSettings, 1);

  settings->knobs = properties->knobs;
  if (!check_knobs (&settings->knobs, error) || !load_addresses (settings, properties, error) ||
      !sip_codecs_parse (&settings->codecs, properties->codecs, error) ||
      (settings->knobs.role == CALL_ROLE_IVS && !load_ivs (settings, properties, error)))
    return NULL;
  settings->modem = msd_properties_new_setup (element, &properties->content, error);
  return settings->modem ? g_steal_pointer (&settings) : NULL;
}

void
sip_settings_free (SipSettings *settings)
{
  g_clear_object (&settings->listen);
  g_clear_object (&settings->peer);
  g_clear_pointer (&settings->modem, modem_setup_free);
  g_clear_pointer (&settings->msd, g_bytes_unref);
  g_free (settings->request_uri);
  g_free (settings);
}
