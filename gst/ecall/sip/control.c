/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "control.h"

#include "headers.h"
#include "standard.h"

#include <gst/ecall/util/text.h>
#include <string.h>

/* GMarkup knows no namespaces, so their prefixes are followed here. */
typedef struct {
  char *prefix, *uri;
  guint depth;
} XmlPrefix;

typedef struct {
  SipControl *control;
  GArray *prefixes; /* of XmlPrefix, the innermost last */
  guint depth;
  char *root, *namespace; /* as the document has them */
  char *ack_ref;
  gboolean is_in_ack;
} ControlReader;

static void
prefix_clear (gpointer data)
{
  g_free (((XmlPrefix *) data)->prefix);
  g_free (((XmlPrefix *) data)->uri);
}

static void
item_clear (gpointer data)
{
  SipItem *item = data;

  g_free (item->ref);
  g_free (item->action);
  g_free (item->datatype);
  g_free (item->reason);
}

static void
note_fault (SipControl *control, const char *fault, const char *found)
{
  g_autofree char *shown = sip_printable (found);

  if (!control->fault)
    control->fault = g_strconcat (fault, shown, NULL);
}

static void
declare_prefixes (ControlReader *self, const char **names, const char **values)
{
  for (; *names; names++, values++) {
    if (g_str_equal (*names, "xmlns") || g_str_has_prefix (*names, "xmlns:")) {
      const char *colon = strchr (*names, ':');
      XmlPrefix prefix = { g_strdup (colon ? colon + 1 : ""), g_strdup (*values), self->depth };

      g_array_append_val (self->prefixes, prefix);
    }
  }
}

/* Returns the element's namespace, or "", and moves *@name past its prefix. */
static const char *
resolve (const ControlReader *self, const char **name)
{
  const char *colon = strchr (*name, ':');
  g_autofree char *wanted = g_strndup (*name, colon ? colon - *name : 0);

  *name = colon ? colon + 1 : *name;
  for (guint i = self->prefixes->len; i > 0; i--) {
    const XmlPrefix *prefix = &g_array_index (self->prefixes, XmlPrefix, i - 1);

    if (g_str_equal (prefix->prefix, wanted))
      return prefix->uri;
  }
  return "";
}

static char *
get_attribute (const char **names, const char **values, const char *name)
{
  for (; *names; names++, values++) {
    if (g_str_equal (*names, name))
      return g_strstrip (g_strdup (*values));
  }
  return NULL;
}

static SipFlag
get_flag (const char **names, const char **values, const char *name)
{
  g_autofree char *text = get_attribute (names, values, name);

  if (g_strcmp0 (text, "true") == 0 || g_strcmp0 (text, "1") == 0)
    return SIP_FLAG_TRUE;
  return g_strcmp0 (text, "false") == 0 || g_strcmp0 (text, "0") == 0 ? SIP_FLAG_FALSE
                                                                      : SIP_FLAG_ABSENT;
}

static void
add_item (ControlReader *self, SipItemKind kind, const char **names, const char **values)
{
  if (self->control->items->len == SIP_MAX_CONTROL_ITEMS) {
    note_fault (self->control, "it has more items than ", G_STRINGIFY (SIP_MAX_CONTROL_ITEMS));
    return;
  }
  if (kind == SIP_ITEM_ACK) {
    g_free (self->ack_ref);
    self->ack_ref = get_attribute (names, values, "ref");
  }

  SipItem item = { kind, kind == SIP_ITEM_REQUEST ? NULL : g_strdup (self->ack_ref),
    get_flag (names, values, kind == SIP_ITEM_ACK ? "received" : "success"),
    get_attribute (names, values, "action"), get_attribute (names, values, "datatype"),
    get_attribute (names, values, "reason") };
  g_array_append_val (self->control->items, item);
}

static void
take_root (ControlReader *self, const char *name, const char *namespace)
{
  if (self->root)
    note_fault (self->control, "it has a second root, ", name);
  else if (!sip_same_word (name, SIP_CONTROL_NAME))
    note_fault (self->control, "its root is ", name);
  else if (!sip_same_word (namespace, SIP_CONTROL_NAMESPACE))
    note_fault (self->control, "its namespace is ", *namespace ? namespace : "missing");
  else
    self->control->is_misspelt =
        !g_str_equal (name, SIP_CONTROL_NAME) || !g_str_equal (namespace, SIP_CONTROL_NAMESPACE);
  if (!self->root) {
    self->root = g_strdup (name);
    self->namespace = g_strdup (namespace);
  }
}

static void
on_start (GMarkupParseContext *context, const char *name, const char **names, const char **values,
    gpointer data, GError **error)
{
  ControlReader *self = data;

  if (++self->depth > SIP_MAX_XML_DEPTH) {
    g_set_error (error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT,
        "elements nest more than %d deep", SIP_MAX_XML_DEPTH);
    return;
  }
  declare_prefixes (self, names, values);

  const char *namespace = resolve (self, &name);
  if (self->depth == 1) {
    take_root (self, name, namespace);
    return;
  }

  const gboolean is_ours = g_str_equal (namespace, self->namespace);
  if (self->depth == 2)
    self->is_in_ack = is_ours && g_str_equal (name, "ack");
  if (self->depth == 2 && self->is_in_ack)
    add_item (self, SIP_ITEM_ACK, names, values);
  else if (self->depth == 2 && is_ours && g_str_equal (name, "request"))
    add_item (self, SIP_ITEM_REQUEST, names, values);
  else if (self->depth == 3 && self->is_in_ack && is_ours && g_str_equal (name, "actionResult"))
    add_item (self, SIP_ITEM_ACTION_RESULT, names, values);
}

static void
on_end (GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
  ControlReader *self = data;
  GArray *prefixes = self->prefixes;

  while (prefixes->len > 0 &&
      g_array_index (prefixes, XmlPrefix, prefixes->len - 1).depth == self->depth)
    g_array_set_size (prefixes, prefixes->len - 1);
  self->depth--;
}

/* One of 3GPP's examples closes the root in another letter case than it opened it. */
static gboolean
mend_closing_tag (char *text)
{
  static const gsize length = sizeof SIP_CONTROL_NAME - 1;
  g_autofree char *lower = g_ascii_strdown (text, -1);
  g_autofree char *name = g_ascii_strdown ("<" SIP_CONTROL_NAME, -1);
  const char *opening = strstr (lower, name), *closing = g_strrstr (lower, "</");

  if (!opening || !closing || strncmp (closing + 2, name + 1, length) != 0)
    return FALSE;

  const char *from = text + (opening - lower) + 1;
  char *to = text + (closing - lower) + 2;
  const gboolean differs = memcmp (from, to, length) != 0;
  memmove (to, from, length);
  return differs;
}

SipControl *
sip_control_parse (GBytes *xml)
{
  static const GMarkupParser parser = { on_start, on_end };
  SipControl *control = g_new0 (SipControl, 1);
  g_autoptr (GArray) prefixes = g_array_new (FALSE, FALSE, sizeof (XmlPrefix));
  ControlReader reader = { control, prefixes };
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (&parser, 0, &reader, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree char *text =
      ecall_text_decode (g_bytes_get_data (xml, NULL), g_bytes_get_size (xml), "the part", &error);
  const gboolean was_unmatched = text && mend_closing_tag (text);

  control->items = g_array_new (FALSE, FALSE, sizeof (SipItem));
  g_array_set_clear_func (control->items, item_clear);
  g_array_set_clear_func (prefixes, prefix_clear);
  if (!text || !g_markup_parse_context_parse (context, text, -1, &error) ||
      !g_markup_parse_context_end_parse (context, &error))
    note_fault (control, "it is no well-formed XML: ", error->message);
  else if (!reader.root)
    note_fault (control, "it has no element", NULL);
  control->is_misspelt |= was_unmatched;
  g_free (reader.root);
  g_free (reader.namespace);
  g_free (reader.ack_ref);
  return control;
}

void
sip_control_free (SipControl *control)
{
  g_array_unref (control->items);
  g_free (control->fault);
  g_free (control);
}

static void
append_attribute (GString *xml, const char *name, const char *value)
{
  if (!value)
    return;

  g_autofree char *valid = g_utf8_make_valid (value, -1);
  for (char *at = valid; *at; at++)
    *at = g_ascii_iscntrl (*at) ? ' ' : *at;

  g_autofree char *escaped = g_markup_escape_text (valid, -1);
  g_string_append_printf (xml, " %s=\"%s\"", name, escaped);
}

char *
sip_control_format (const SipItem *items, gsize count)
{
  static const char *const tags[] = { "ack", "actionResult", "request" };
  static const char *const flags[] = { NULL, "false", "true" };
  GString *xml = g_string_new ("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<" SIP_CONTROL_NAME
                               " xmlns=\"" SIP_CONTROL_NAMESPACE "\">");

  for (const SipItem *item = items; item < items + count; item++) {
    const gboolean is_ack = item->kind == SIP_ITEM_ACK;
    const gboolean result_follows =
        item + 1 < items + count && item[1].kind == SIP_ITEM_ACTION_RESULT;

    g_string_append_printf (xml, "<%s", tags[item->kind]);
    append_attribute (xml, "action", item->action);
    append_attribute (xml, is_ack ? "received" : "success", flags[item->flag]);
    append_attribute (xml, "ref", is_ack ? item->ref : NULL);
    append_attribute (xml, "datatype", item->datatype);
    append_attribute (xml, "reason", item->reason);
    g_string_append (xml, is_ack && result_follows ? ">" : "/>");
    if (item->kind == SIP_ITEM_ACTION_RESULT && !result_follows)
      g_string_append (xml, "</ack>");
  }
  return g_string_free (g_string_append (xml, "</" SIP_CONTROL_NAME ">"), FALSE);
}

gboolean
sip_item_asks_for_msd (const SipItem *item)
{
  return item->kind == SIP_ITEM_REQUEST && g_strcmp0 (item->action, SIP_ACTION_SEND_DATA) == 0 &&
      sip_same_word (item->datatype, SIP_DATATYPE_MSD);
}

gboolean
sip_reason_is_registered (const char *reason)
{
  static const char *const reasons[] = { "damaged", "data-unsupported", "security-failure",
    "unable", "unsupported", NULL };

  return reason && g_strv_contains (reasons, reason);
}
