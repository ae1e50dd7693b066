/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "jsonfile.h"

#include "text.h"

/* Returns the closing quote of the string that opens at `quote`, or NULL. */
static const char *
skip_string (const char *quote)
{
  for (const char *c = quote + 1; *c && *c != '\n'; c++) {
    if (*c == '"')
      return c;
    if (*c == '\\' && c[1])
      c++;
  }
  return NULL;
}

/* json-glib recurses without a bound, and goes on after the first value. It also knows comments
 * and single quotes, which could hide brackets from this count, so they are refused. */
static gboolean
check_bounds (const char *text, const char *name, GError **error)
{
  guint line = 1, depth = 0, values = 0, containers = 0;

  for (const char *c = text; *c; c++) {
    line += *c == '\n';
    if (g_ascii_isspace (*c))
      continue;
    if (depth == 0 && (values > 0 || *c != '{'))
      return ecall_text_fail (error, name, line, "expected one JSON object, in { and }, alone.");
    if (*c == '"' && !(c = skip_string (c)))
      return ecall_text_fail (error, name, line, "a string lacks its closing quote.");
    if (strchr ("'/#", *c))
      return ecall_text_fail (error, name, line, "JSON has no comments and no single quotes.");
    depth += *c == '{' || *c == '[';
    depth -= *c == '}' || *c == ']';
    containers += *c == '{' || *c == '[';
    values += *c == '{' || *c == '[' || *c == ',';
    if (depth > ECALL_JSON_MAX_DEPTH)
      return ecall_text_fail (
          error, name, line, "nested more than %d deep, the limit.", ECALL_JSON_MAX_DEPTH);
    if (containers > ECALL_JSON_MAX_CONTAINERS)
      return ecall_text_fail (error, name, line, "more than %d objects and lists, the limit.",
          ECALL_JSON_MAX_CONTAINERS);
    if (values > ECALL_JSON_MAX_VALUES)
      return ecall_text_fail (
          error, name, line, "more than %d values, the limit.", ECALL_JSON_MAX_VALUES);
  }
  if (values == 0)
    return ecall_text_fail (error, name, 0, "the file is empty; expected JSON.");
  return depth == 0 ||
      ecall_text_fail (error, name, line, "the JSON ends early. Was the file cut short?");
}

JsonObject *
ecall_json_parse (const char *text, const char *name, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) fault = NULL;

  if (!check_bounds (text, name, error))
    return NULL;
  if (!json_parser_load_from_data (parser, text, -1, &fault)) {
    /* The message reads "<data>:LINE:COLUMN: Parse error: WHAT". */
    const char *place = strchr (fault->message, ':');
    const char *what = strstr (fault->message, ": ");

    ecall_text_fail (error, name, place ? (guint) g_ascii_strtoull (place + 1, NULL, 10) : 0,
        "this is not valid JSON (%.200s).", what ? what + 2 : fault->message);
    return NULL;
  }
  return json_node_dup_object (json_parser_get_root (parser));
}

JsonObject *
ecall_json_read (const char *path, gsize max_bytes, GError **error)
{
  g_autofree char *text = ecall_text_read (path, max_bytes, error);

  return text ? ecall_json_parse (text, path, error) : NULL;
}
