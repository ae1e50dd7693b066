/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Key files, such as rigs and plans. Unlike GKeyFile it keeps line numbers, ignores letter case
 * in names, and refuses a name that comes twice. */
#pragma once

#include <glib.h>

#define ECALL_KEY_FILE_MAX_BYTES (256 * 1024)

typedef struct {
  char *key; /* lower case */
  char *value;
  guint line, last_line; /* they differ where a value is continued */
} EcallKeyEntry;

typedef struct {
  char *name; /* lower case */
  guint line;
  GPtrArray *entries;
} EcallKeySection;

typedef struct {
  char *name; /* for messages */
  char *text;
  GPtrArray *sections;
} EcallKeyFile;

/* @text is decoded already, as by ecall_text_read(). */
EcallKeyFile *ecall_key_file_parse (const char *text, const char *name, GError **error);
void ecall_key_file_free (EcallKeyFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallKeyFile, ecall_key_file_free)

const EcallKeySection *ecall_key_file_section (const EcallKeyFile *file, const char *name);

/* Both take a section of NULL, which has no keys. */
const EcallKeyEntry *ecall_key_section_entry (const EcallKeySection *section, const char *key);
const char *ecall_key_section_value (const EcallKeySection *section, const char *key);

/* The file's text with one key set, or removed for a @value of NULL. All other lines stay. */
char *ecall_key_file_edit (
    const EcallKeyFile *file, const char *section, const char *key, const char *value);

/* The items of a list. Semicolons part them if there are any, and commas otherwise. */
GStrv ecall_key_split_list (const char *value);

/* Sets "FILE, line N: KEY=VALUE: MESSAGE". Returns FALSE. */
gboolean ecall_key_entry_fail (GError **error, const EcallKeyFile *file, const EcallKeyEntry *entry,
    const char *format, ...) G_GNUC_PRINTF (4, 5);
