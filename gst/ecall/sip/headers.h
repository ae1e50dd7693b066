/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the headers of a SIP message or of a body part (RFC 3261 7.3). A @head is their text. Names
 * match in any letter case and in their compact form, and values are unfolded. */
#pragma once

#include <glib.h>

/* The value of the first such header, or NULL. */
char *sip_header_get (const char *head, const char *name);

/* The values of all such headers, also where commas join them. */
GStrv sip_header_list (const char *head, const char *name);

/* Whether one of those, less its parameters, is @wanted in any letter case. */
gboolean sip_header_has (const char *head, const char *name, const char *wanted);

/* These take a value of NULL, and then give NULL. */

/* What stands before the parameters. */
char *sip_value_main (const char *value);
/* The URI in a value of To, From, Contact or Call-Info. */
char *sip_value_uri (const char *value);
/* Without its quotes; "" if it has no value, and NULL if it is absent. */
char *sip_value_parameter (const char *value, const char *name);

/* Whether it has a scheme, and nothing that would end a header or its "<>". */
gboolean sip_is_plain_uri (const char *uri);

/* A Content-ID, or a reference to one, without "<>", "cid:" and percent signs (RFC 2392). */
char *sip_bare_id (const char *text);

/* The start of a peer's text in printable ASCII, for messages. */
char *sip_printable (const char *text);

static inline gboolean
sip_same_word (const char *text, const char *word)
{
  return text && g_ascii_strcasecmp (text, word) == 0;
}
