/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "multipart.h"

#include "headers.h"
#include "standard.h"

#include <string.h>

/* One multipart body, and the boundary line that was found last. */
typedef struct {
  SipBody *body;
  GBytes *content;
  const char *data;
  gsize size;
  const char *mark; /* "--" and the boundary */
  gsize line, after; /* where that line starts, and where the next one does */
  gboolean closes;
} Splitter;

static void split (SipBody *body, const char *head, GBytes *content, guint depth);

static void
note_fault (SipBody *body, const char *fault)
{
  if (!body->fault)
    body->fault = fault;
}

static void
part_free (gpointer data)
{
  SipPart *part = data;

  g_free (part->head);
  g_free (part->type);
  g_bytes_unref (part->content);
  g_free (part);
}

static gboolean
has_at (const Splitter *self, gsize at, const char *text)
{
  return at <= self->size && self->size - at >= strlen (text) &&
      memcmp (self->data + at, text, strlen (text)) == 0;
}

/* The bytes of the line end at @at; 0 if there is none. */
static gsize
line_end_at (const Splitter *self, gsize at)
{
  return has_at (self, at, "\r\n") ? 2 : has_at (self, at, "\n");
}

/* The next boundary from @from on. With @anywhere, it need not begin a line. */
static gboolean
find_boundary (Splitter *self, gsize from, gboolean anywhere)
{
  const gsize length = strlen (self->mark);

  for (gsize at = from; at < self->size; at++) {
    if ((!anywhere && at > 0 && self->data[at - 1] != '\n') || !has_at (self, at, self->mark))
      continue;
    self->closes = has_at (self, at + length, "--");

    gsize end = at + length + 2 * self->closes;
    while (has_at (self, end, " ") || has_at (self, end, "\t"))
      end++;
    if (self->closes || end == self->size || line_end_at (self, end)) {
      self->line = at;
      self->after = end + line_end_at (self, end);
      return TRUE;
    }
  }
  return FALSE;
}

/* The line end before a boundary belongs to the boundary. Nothing else is taken off. */
static gsize
before_line_end (const Splitter *self, gsize from, gsize to)
{
  if (to >= from + 2 && has_at (self, to - 2, "\r\n"))
    return to - 2;
  if (to > from && self->data[to - 1] == '\n') {
    note_fault (self->body, "a line ends in LF alone, without CR");
    return to - 1;
  }
  return to;
}

static gboolean
starts_header (const char *line, gsize size)
{
  gsize at = 0;

  while (at < size && g_ascii_isgraph (line[at]) && line[at] != ':')
    at++;
  while (at > 0 && at < size && (line[at] == ' ' || line[at] == '\t'))
    at++;
  return at > 0 && at < size && line[at] == ':';
}

static void
take_part (const Splitter *self, gsize from, gsize to, guint depth)
{
  gsize at = from;

  while (at < to &&
      (starts_header (self->data + at, to - at) ||
          (at > from && (self->data[at] == ' ' || self->data[at] == '\t')))) {
    const char *end = memchr (self->data + at, '\n', to - at);

    at = end ? (gsize) (end - self->data) + 1 : to;
  }

  const gsize blank = at < to ? MIN (line_end_at (self, at), to - at) : 0;
  if (at < to && blank == 0)
    note_fault (self->body, "a part has no blank line after its headers");

  g_autofree char *head = g_strndup (self->data + from, at - from);
  g_autoptr (GBytes) content = g_bytes_new_from_bytes (self->content, at + blank, to - at - blank);
  split (self->body, head, content, depth);
}

static void
take_parts (Splitter *self, guint depth)
{
  if (!find_boundary (self, 0, FALSE)) {
    note_fault (self->body, "the boundary that Content-Type names is not in the body");
    return;
  }
  while (!self->closes) {
    const gsize from = self->after;

    if (from + line_end_at (self, from) == self->size) {
      self->body->lacks_final_hyphens = TRUE;
      return;
    }
    if (find_boundary (self, from, FALSE)) {
      take_part (self, from, before_line_end (self, from, self->line), depth);
    } else if (find_boundary (self, from, TRUE)) {
      note_fault (self->body, "a boundary does not begin a line");
      take_part (self, from, self->line, depth);
    } else {
      note_fault (self->body, "the last boundary is missing");
      take_part (self, from, before_line_end (self, from, self->size), depth);
      return;
    }
  }
}

static void
split (SipBody *body, const char *head, GBytes *content, guint depth)
{
  g_autofree char *value = sip_header_get (head, "Content-Type");
  g_autofree char *type = sip_value_main (value ? value : "");
  g_autofree char *boundary = sip_value_parameter (value, "boundary");

  if (body->parts->len == SIP_MAX_PARTS) {
    note_fault (body, "there are more than " G_STRINGIFY (SIP_MAX_PARTS) " parts");
    return;
  }
  if (g_ascii_strncasecmp (type, "multipart/", strlen ("multipart/")) != 0) {
    SipPart part = { g_strdup (head), g_steal_pointer (&type), g_bytes_ref (content) };

    g_ptr_array_add (body->parts, g_memdup2 (&part, sizeof part));
    return;
  }

  g_autofree char *mark = g_strconcat ("--", boundary, NULL);
  Splitter splitter = { body, content, g_bytes_get_data (content, NULL), g_bytes_get_size (content),
    mark };

  body->is_multipart = TRUE;
  if (!boundary || !*boundary)
    note_fault (body, "Content-Type names no boundary");
  else if (depth == SIP_MAX_MULTIPART_DEPTH)
    note_fault (body, "multiparts nest more than " G_STRINGIFY (SIP_MAX_MULTIPART_DEPTH) " deep");
  else
    take_parts (&splitter, depth + 1);
}

SipBody *
sip_body_split (const char *head, GBytes *content)
{
  SipBody *body = g_new0 (SipBody, 1);

  body->parts = g_ptr_array_new_with_free_func (part_free);
  if (g_bytes_get_size (content) > 0)
    split (body, head, content, 0);
  return body;
}

void
sip_body_free (SipBody *body)
{
  g_ptr_array_unref (body->parts);
  g_free (body);
}

SipDraft *
sip_draft_new (void)
{
  SipDraft draft = { g_string_new (NULL), g_ptr_array_new_with_free_func (part_free) };

  return g_memdup2 (&draft, sizeof draft);
}

void
sip_draft_free (SipDraft *draft)
{
  g_string_free (draft->headers, TRUE);
  g_ptr_array_unref (draft->parts);
  g_free (draft);
}

void
sip_draft_add_header (SipDraft *draft, const char *name, const char *value)
{
  g_string_append_printf (draft->headers, "%s: ", name);
  for (; *value; value++)
    g_string_append_c (draft->headers, g_ascii_iscntrl (*value) ? ' ' : *value);
  g_string_append (draft->headers, "\r\n");
}

void
sip_draft_add_part (
    SipDraft *draft, const char *type, const char *head, gconstpointer data, gsize size)
{
  SipPart part = { g_strdup (head ? head : ""), g_strdup (type), g_bytes_new (data, size) };

  g_ptr_array_add (draft->parts, g_memdup2 (&part, sizeof part));
}

static gboolean
occurs_in (const SipDraft *draft, const char *boundary)
{
  for (guint i = 0; i < draft->parts->len; i++) {
    gsize size;
    gconstpointer data = g_bytes_get_data (((SipPart *) draft->parts->pdata[i])->content, &size);

    if (size > 0 && memmem (data, size, boundary, strlen (boundary)))
      return TRUE;
  }
  return FALSE;
}

GBytes *
sip_draft_join (const SipDraft *draft, char **content_type)
{
  const SipPart *first = draft->parts->len > 0 ? draft->parts->pdata[0] : NULL;
  char boundary[24] = "part";

  if (!first)
    return NULL;
  if (draft->parts->len == 1 && !*first->head) {
    *content_type = g_strdup (first->type);
    return g_bytes_ref (first->content);
  }
  for (guint attempt = 1; occurs_in (draft, boundary); attempt++)
    g_snprintf (boundary, sizeof boundary, "part%u", attempt);

  GString *body = g_string_new (NULL);
  for (guint i = 0; i < draft->parts->len; i++) {
    const SipPart *part = draft->parts->pdata[i];

    g_string_append_printf (
        body, "--%s\r\nContent-Type: %s\r\n%s\r\n", boundary, part->type, part->head);
    g_string_append_len (
        body, g_bytes_get_data (part->content, NULL), (gssize) g_bytes_get_size (part->content));
    g_string_append (body, "\r\n");
  }
  g_string_append_printf (body, "--%s--\r\n", boundary);
  *content_type = g_strconcat ("multipart/mixed;boundary=", boundary, NULL);
  return g_string_free_to_bytes (body);
}
