/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "parser.h"

#include <glib.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/sip_header.h>
#include <string.h>

/* With "maddr" a peer could have us send to any host (RFC 3261 18.2.2). */
static issize_t
parse_via (su_home_t *home, msg_header_t *header, char *text, isize_t length)
{
  header->sh_class = sip_via_class;

  const issize_t outcome = sip_via_class->hc_parse (home, header, text, length);
  while (outcome >= 0 && msg_header_remove_param (header->sh_common, "maddr") > 0)
    continue;
  return outcome;
}

/* The table is searched forwards from a hash: by name when reading, which finds ours, and by class
 * when writing, which must still find the stock one. */
static gpointer
make_parser (gpointer unused)
{
  static struct msg_hclass_s via;
  static msg_href_t compact_forms[MC_SHORT_SIZE];
  msg_mclass_t *parser = msg_mclass_clone (sip_default_mclass (), 0, FALSE);
  int stock = 0, spare;

  while (parser->mc_hash[stock].hr_class != sip_via_class)
    stock++;
  for (spare = stock; parser->mc_hash[spare].hr_class;)
    spare = (spare + 1) % parser->mc_hash_size;
  via = *sip_via_class;
  via.hc_parse = parse_via;
  parser->mc_hash[spare] = parser->mc_hash[stock];
  parser->mc_hash_used++;
  parser->mc_hash[stock].hr_class = &via;

  memcpy (compact_forms, parser->mc_short, sizeof compact_forms);
  compact_forms['v' - 'a'].hr_class = &via;
  parser->mc_short = compact_forms;
  return parser;
}

const msg_mclass_t *
sip_parser_get (void)
{
  static GOnce once = G_ONCE_INIT;

  return g_once (&once, make_parser, NULL);
}
