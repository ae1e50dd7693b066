/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MSD to and from bytes, hexadecimal and files. */
#include "hex.h"
#include "msd-private.h"
#include "textforms.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/jsonfile.h>
#include <gst/ecall/util/text.h>

ECALL_DEBUG_CATEGORY ("ecallmsd", "Reading and decoding the minimum set of data")

#define MAX_TEXT_BYTES (64 * 1024)

G_DEFINE_BOXED_TYPE (GstEcallMsd, gst_ecall_msd, gst_ecall_msd_ref, gst_ecall_msd_unref)

/**
 * gst_ecall_msd_new_from_data:
 * @data: (array length=size): the message; what follows its end is ignored
 * @size: the number of bytes
 * @error: return location for the reason why the bytes are no MSD
 *
 * Decodes an MSD. Values that make no sense are kept, and named in its `warnings` field.
 *
 * Returns: (transfer full): the MSD, or %NULL
 */
GstEcallMsd *
gst_ecall_msd_new_from_data (const guint8 *data, gsize size, GError **error)
{
  GstEcallMsd msd = { .bytes.size = MIN (size, MSD_MAX_BYTES) };

  g_return_val_if_fail (data || size == 0, NULL);

  MsdStatus status = msd_decode (data, size, &msd.fields);
  GST_DEBUG ("decoding %" G_GSIZE_FORMAT " bytes: %s", size, msd_status_text (status));
  if (status != MSD_OK) {
    g_autofree char *version =
        size > 0 ? g_strdup_printf (". Its first byte says version %d", data[0]) : g_strdup ("");

    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, "not an MSD (%s): %s%s",
        msd_status_code (status), msd_status_text (status), version);
    return NULL;
  }
  for (gsize i = 0; i < msd.bytes.size; i++)
    msd.bytes.data[i] = data[i];
  return g_atomic_rc_box_dup (sizeof msd, &msd);
}

static GstEcallMsd *
new_taking_bytes (GBytes *taken, GError **error)
{
  g_autoptr (GBytes) bytes = taken;

  if (!bytes)
    return NULL;
  return gst_ecall_msd_new_from_data (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error);
}

static gboolean
check_text_size (const char *text, GError **error)
{
  if (strnlen (text, MAX_TEXT_BYTES + 1) <= MAX_TEXT_BYTES)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "the text is longer than %d bytes, far more than an MSD needs", MAX_TEXT_BYTES);
  return FALSE;
}

/**
 * gst_ecall_msd_parse_hex:
 * @hex: 1 to 140 bytes in hexadecimal, perhaps with blanks, commas, colons or `0x` between them; or
 *   in base64; either perhaps in quotes or as `'...'H`; or as a dump with offsets
 * @error: return location for the reason why the text is refused
 *
 * Reads bytes for the modem to carry, whether or not they are an MSD.
 *
 * Returns: (transfer full): the bytes, or %NULL
 */
GBytes *
gst_ecall_msd_parse_hex (const char *hex, GError **error)
{
  MsdBytes bytes;

  g_return_val_if_fail (hex, NULL);

  if (!check_text_size (hex, error) || !ecall_msd_text_parse (hex, &bytes, error))
    return NULL;
  if (bytes.size == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "not an MSD (%s): there are no bytes", msd_status_code (MSD_ERROR_TRUNCATED));
    return NULL;
  }
  return g_bytes_new (bytes.data, bytes.size);
}

/**
 * gst_ecall_msd_new_from_hex:
 * @hex: the message, as gst_ecall_msd_parse_hex() takes it
 * @error: return location for the reason why the text is no MSD
 *
 * Decodes an MSD from hexadecimal.
 *
 * Returns: (transfer full): the MSD, or %NULL
 */
GstEcallMsd *
gst_ecall_msd_new_from_hex (const char *hex, GError **error)
{
  return new_taking_bytes (gst_ecall_msd_parse_hex (hex, error), error);
}

static GBytes *
encode_json (const char *json, const char *name, GError **error)
{
  g_autoptr (JsonObject) object = ecall_json_parse (json, name, error);
  MsdBytes bytes;

  if (!object)
    return NULL;
  if (ecall_msd_encode_json (object, &bytes, error))
    return g_bytes_new (bytes.data, bytes.size);
  g_prefix_error (error, "%s: ", name);
  return NULL;
}

/**
 * gst_ecall_msd_new_from_json:
 * @json: an object with the fields that gst_ecall_msd_to_json() gives
 * @error: return location for the field that is refused, and why
 *
 * Encodes an MSD from its fields.
 *
 * Returns: (transfer full): the MSD, or %NULL
 */
GstEcallMsd *
gst_ecall_msd_new_from_json (const char *json, GError **error)
{
  g_return_val_if_fail (json, NULL);

  if (!check_text_size (json, error))
    return NULL;
  g_autofree char *text = ecall_text_decode (json, strlen (json), "MSD", error);
  return text ? new_taking_bytes (encode_json (text, "MSD", error), error) : NULL;
}

/* Raw bytes may be any, and may happen to decode. But an MSD's first byte is a control character,
 * and text is mostly ASCII. */
static gboolean
reads_as_text (const char *text)
{
  glong ascii = 0;

  for (const char *at = text; at && *at; at++) {
    if (g_ascii_iscntrl (*at) && !g_ascii_isspace (*at))
      return FALSE;
    ascii += (guchar) *at < 0x80;
  }
  return text && 2 * ascii >= g_utf8_strlen (text, -1);
}

G_STATIC_ASSERT (GST_ECALL_MSD_MAX_BYTES == MSD_MAX_BYTES);

/**
 * gst_ecall_msd_save_bytes:
 * @bytes: the bytes, which need not be an MSD
 * @path: (type filename): the file to replace
 * @error: return location for the reason why the file is left as it was
 *
 * Writes raw bytes, as gst_ecall_msd_load_bytes() and other equipment read them.
 *
 * Returns: whether they were written
 */
gboolean
gst_ecall_msd_save_bytes (GBytes *bytes, const char *path, GError **error)
{
  g_return_val_if_fail (bytes && path, FALSE);

  return ecall_file_write (
      path, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes), error);
}

/**
 * gst_ecall_msd_load_bytes:
 * @path: (type filename): a file of JSON fields, of text as gst_ecall_msd_parse_hex() takes it, or
 *   of up to 140 raw bytes
 * @error: return location for the reason why the file is refused
 *
 * Reads bytes for the modem to carry. Fields are encoded; bytes need not be an MSD.
 *
 * Returns: (transfer full): the bytes, or %NULL
 */
GBytes *
gst_ecall_msd_load_bytes (const char *path, GError **error)
{
  g_return_val_if_fail (path, NULL);

  g_autoptr (GBytes) file = ecall_file_read (path, MAX_TEXT_BYTES, error);
  if (!file)
    return NULL;

  gsize size;
  const void *data = g_bytes_get_data (file, &size);
  gboolean may_be_raw = size > 0 && size <= MSD_MAX_BYTES;
  g_autofree char *name = g_filename_display_name (path);
  g_autofree char *text = ecall_text_decode (data, size, name, may_be_raw ? NULL : error);

  if (may_be_raw && !reads_as_text (text)) {
    GST_DEBUG ("reading %s as raw bytes", name);
    return g_steal_pointer (&file);
  }
  if (!text) {
    g_prefix_error (error, "neither text nor %d raw bytes at most: ", MSD_MAX_BYTES);
    return NULL;
  }

  gboolean is_json = g_regex_match_simple ("^\\s*[[{](?!\\s*0[xX])", text, 0, 0);

  GST_DEBUG ("reading %s as %s", name, is_json ? "JSON" : "bytes in text");
  if (is_json)
    return encode_json (text, name, error);

  GBytes *bytes = gst_ecall_msd_parse_hex (text, error);
  if (!bytes)
    g_prefix_error (error, "%s: ", name);
  return bytes;
}

/**
 * gst_ecall_msd_new_from_file:
 * @path: (type filename): a file as gst_ecall_msd_load_bytes() takes it
 * @error: return location for the reason why the file holds no MSD
 *
 * Reads an MSD from a file.
 *
 * Returns: (transfer full): the MSD, or %NULL
 */
GstEcallMsd *
gst_ecall_msd_new_from_file (const char *path, GError **error)
{
  return new_taking_bytes (gst_ecall_msd_load_bytes (path, error), error);
}

/**
 * gst_ecall_msd_ref:
 * @msd: an MSD
 *
 * Takes a reference, which keeps the MSD until gst_ecall_msd_unref().
 *
 * Returns: (transfer full): @msd
 */
GstEcallMsd *
gst_ecall_msd_ref (GstEcallMsd *msd)
{
  return g_atomic_rc_box_acquire (msd);
}

/**
 * gst_ecall_msd_unref:
 * @msd: (transfer full): an MSD
 *
 * Gives up a reference. The MSD is freed with its last one.
 */
void
gst_ecall_msd_unref (GstEcallMsd *msd)
{
  g_atomic_rc_box_release (msd);
}

/**
 * gst_ecall_msd_get_bytes:
 * @msd: an MSD
 *
 * Gives the bytes as they were received, with any padding, or as they were encoded, with none.
 *
 * Returns: (transfer full): up to 140 bytes
 */
GBytes *
gst_ecall_msd_get_bytes (const GstEcallMsd *msd)
{
  return g_bytes_new (msd->bytes.data, msd->bytes.size);
}

/**
 * gst_ecall_msd_to_hex:
 * @msd: an MSD
 *
 * Spells the bytes of gst_ecall_msd_get_bytes() as text, with two digits for each.
 *
 * Returns: (transfer full): upper-case hexadecimal
 */
char *
gst_ecall_msd_to_hex (const GstEcallMsd *msd)
{
  return ecall_hex_format (msd->bytes.data, msd->bytes.size);
}

/**
 * gst_ecall_msd_get_vin:
 * @msd: an MSD
 *
 * Gives the vehicle identification number.
 *
 * Returns: (transfer none): 17 characters
 */
const char *
gst_ecall_msd_get_vin (const GstEcallMsd *msd)
{
  return msd->fields.vin;
}

/**
 * gst_ecall_msd_get_time:
 * @msd: an MSD
 *
 * Gives the time stamp.
 *
 * Returns: (transfer full) (nullable): the time in UTC, or %NULL if it is marked unknown
 */
GDateTime *
gst_ecall_msd_get_time (const GstEcallMsd *msd)
{
  if (msd->fields.timestamp_s == MSD_TIMESTAMP_UNKNOWN)
    return NULL;
  return g_date_time_new_from_unix_utc (msd->fields.timestamp_s);
}

/**
 * gst_ecall_msd_get_position:
 * @msd: an MSD
 * @latitude_deg: (out): degrees north, WGS 84
 * @longitude_deg: (out): degrees east
 *
 * Gives the vehicle's position.
 *
 * Returns: %FALSE if it is marked unknown or is not on Earth
 */
gboolean
gst_ecall_msd_get_position (const GstEcallMsd *msd, double *latitude_deg, double *longitude_deg)
{
  *latitude_deg = (double) msd->fields.latitude_mas / MSD_MAS_PER_DEGREE;
  *longitude_deg = (double) msd->fields.longitude_mas / MSD_MAS_PER_DEGREE;
  return msd_has_position (&msd->fields);
}
