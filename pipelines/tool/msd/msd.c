/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall msd: converts a Minimum Set of Data between bytes and fields. */
#include "../tool.h"
#include "argument.h"

#include <gst/ecall/ecall.h>

#define SUMMARY "Decode or encode a Minimum Set of Data (EN 15722)"
#define EXAMPLE_HEX "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010"

typedef struct {
  gboolean text;
  gboolean pad;
  char *out;
} Options;

static const char *
input_path (const char *word)
{
  return g_str_equal (word, "-") ? "/dev/stdin" : word;
}

GBytes *
msd_argument_read (const char *word, GError **error)
{
  if (g_str_equal (word, "-") || g_file_test (word, G_FILE_TEST_IS_REGULAR))
    return gst_ecall_msd_load_bytes (input_path (word), error);

  /* Base64 and dumps may have the marks of a file's name too. */
  gboolean may_be_file = strpbrk (word, "./") && !strchr (word, '\n');
  GBytes *bytes = gst_ecall_msd_parse_hex (word, may_be_file ? NULL : error);
  return bytes || !may_be_file ? bytes : gst_ecall_msd_load_bytes (word, error);
}

static ToolExit
decode (char **words, const Options *options)
{
  g_autoptr (GError) error = NULL;
  /* Hexadecimal that was pasted with blanks arrives as many words. */
  g_autofree char *argument = g_strjoinv (" ", words);
  g_autoptr (GBytes) bytes = msd_argument_read (argument, &error);

  if (!bytes)
    return tool_error ("%s", error->message);

  g_autoptr (GstEcallMsd) msd = gst_ecall_msd_new_from_data (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &error);
  if (!msd) {
    tool_error ("%s", error->message);
    return TOOL_EXIT_FAILED;
  }

  g_autofree char *text = options->text ? gst_ecall_msd_to_text (msd) : gst_ecall_msd_to_json (msd);
  g_print ("%s\n", g_strchomp (text));
  return TOOL_EXIT_PASSED;
}

static ToolExit
encode (const char *path, const Options *options)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallMsd) msd = gst_ecall_msd_new_from_file (input_path (path), &error);

  if (!msd)
    return tool_error ("%s", error->message);

  g_autoptr (GBytes) bytes = gst_ecall_msd_get_bytes (msd);
  guint8 block[GST_ECALL_MSD_MAX_BYTES] = { 0 };
  gsize size = options->pad ? sizeof block : g_bytes_get_size (bytes);

  memcpy (block, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));

  g_autoptr (GBytes) encoded = g_bytes_new (block, size);
  g_autofree char *hex = gst_ecall_msd_to_hex (msd);
  g_autofree char *padding = g_strnfill (2 * size - strlen (hex), '0');

  if (options->out && !gst_ecall_msd_save_bytes (encoded, options->out, &error))
    return tool_error ("%s", error->message);
  g_print ("%s%s\n", hex, padding);
  return TOOL_EXIT_PASSED;
}

static ToolExit
dispatch (int argc, char **argv, const Options *options)
{
  if (argc >= 3 && g_str_equal (argv[1], "decode") && !options->pad && !options->out)
    return decode (argv + 2, options);
  if (argc == 3 && g_str_equal (argv[1], "encode") && !options->text)
    return encode (argv[2], options);
  return tool_error ("give \"decode [--text] HEX\" or \"encode [--pad] [--out FILE] FILE.json\". "
                     "See \"gst-ecall msd --help\".");
}

static ToolExit
run (int argc, char **argv)
{
  Options options = { 0 };
  const GOptionEntry entries[] = {
    { "text", 0, 0, G_OPTION_ARG_NONE, &options.text,
        "decode: print degrees and UTC for people, not JSON", NULL },
    { "pad", 0, 0, G_OPTION_ARG_NONE, &options.pad,
        "encode: fill with zeros to the modem's 140 bytes", NULL },
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, "encode: also write the raw bytes to FILE",
        "FILE" },
    { NULL },
  };
  ToolExit status = TOOL_EXIT_ERROR;

  if (tool_parse_options (&argc, &argv, entries, "decode HEX|FILE | encode FILE.json",
          SUMMARY ".\n\"decode\" prints the fields as JSON, and \"encode\" turns such JSON into "
                  "hexadecimal.\nThe file \"-\" is standard input.",
          "  gst-ecall msd decode " EXAMPLE_HEX " > msd.json\n"
          "  gst-ecall msd encode msd.json --out msd.bin\n"
          "  gst-ecall msd decode --text msd.bin\n"))
    status = dispatch (argc, argv, &options);
  g_free (options.out);
  return status;
}

const ToolCommand tool_command_msd = { "msd", SUMMARY, run };
