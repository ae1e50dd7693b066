/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The codec against the standard's published examples, and seeded round trips. */
#include <inband/msd-era.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUND_TRIPS 20000
#define CHECK(condition) check (condition, #condition, __LINE__)

/* EN 15722:2020 A.3 */
static const uint8_t example[] = { 0x03, 0x24, 0x10, 0x1A, 0x01, 0xC6, 0x14, 0xA2, 0x87, 0x3C, 0x52,
  0xAB, 0xA8, 0x70, 0x01, 0x00, 0x10, 0x08, 0x9A, 0xF1, 0x66, 0x28, 0x5C, 0x59, 0xA4, 0xC8, 0x64,
  0x08, 0xFE, 0x29, 0xC1, 0x6C, 0x01, 0x05, 0x40, 0x10, 0xF0, 0x10 };

static const Msd example_fields = { .version = 3,
  .message_id = 1,
  .automatic_activation = true,
  .position_trusted = true,
  .vin = "ECALLEXAMPLE02020",
  .propulsion = 1U << 0 | 1U << 4,
  .timestamp_s = 1579992331,
  .latitude_mas = 187996428,
  .longitude_mas = 18859320,
  .direction = 45,
  .recent = { { true, 0, 10 }, { true, 0, 30 } },
  .has_occupants = true,
  .occupants = 2 };

static void
check (bool holds, const char *what, int line)
{
  if (!holds) {
    printf ("line %d: %s\n", line, what);
    exit (EXIT_FAILURE);
  }
}

static int64_t
draw (uint64_t *seed, int64_t low, int64_t high)
{
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return low + (int64_t) ((*seed >> 24) % (uint64_t) (high - low + 1));
}

static bool
same_bytes (const MsdBytes *a, const MsdBytes *b)
{
  return a->size == b->size && memcmp (a->data, b->data, a->size) == 0;
}

static void
check_same (const Msd *a, const Msd *b)
{
  CHECK (a->version == b->version && a->message_id == b->message_id);
  CHECK (a->automatic_activation == b->automatic_activation && a->test_call == b->test_call);
  CHECK (a->position_trusted == b->position_trusted && a->vehicle_type == b->vehicle_type);
  CHECK (strcmp (a->vin, b->vin) == 0 && a->propulsion == b->propulsion);
  CHECK (a->timestamp_s == b->timestamp_s && a->direction == b->direction);
  CHECK (a->latitude_mas == b->latitude_mas && a->longitude_mas == b->longitude_mas);
  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++) {
    CHECK (a->recent[i].present == b->recent[i].present);
    CHECK (a->recent[i].latitude == b->recent[i].latitude);
    CHECK (a->recent[i].longitude == b->recent[i].longitude);
  }
  CHECK (a->has_occupants == b->has_occupants && a->occupants == b->occupants);
  CHECK (a->has_additional_data == b->has_additional_data && same_bytes (&a->oid, &b->oid));
  CHECK (same_bytes (&a->additional_data, &b->additional_data));
}

static void
test_published_example (void)
{
  Msd msd;
  MsdBytes bytes;

  CHECK (msd_decode (example, sizeof example, &msd) == MSD_OK);
  check_same (&msd, &example_fields);
  CHECK (msd_warnings (&msd) == 0);
  CHECK (msd_encode (&example_fields, &bytes) == MSD_OK);
  CHECK (bytes.size == sizeof example && memcmp (bytes.data, example, sizeof example) == 0);
}

static void
draw_additional_data (uint64_t *seed, Msd *msd)
{
  msd->has_additional_data = true;
  msd->oid.size = (size_t) draw (seed, 1, 4);
  for (size_t i = 0; i < msd->oid.size; i++)
    msd->oid.data[i] = (uint8_t) draw (seed, 0, i + 1 < msd->oid.size ? 255 : 127);
  msd->additional_data.size = (size_t) draw (seed, 0, 94 - (int64_t) msd->oid.size);
  for (size_t i = 0; i < msd->additional_data.size; i++)
    msd->additional_data.data[i] = (uint8_t) (draw (seed, 0, 1) * draw (seed, 0, 255));
}

static Msd
draw_msd (uint64_t *seed)
{
  Msd msd = { .version = (uint8_t) draw (seed, 1, 3) };

  msd.message_id = (uint8_t) draw (seed, 1, 255);
  msd.automatic_activation = draw (seed, 0, 1);
  msd.test_call = draw (seed, 0, 1);
  msd.position_trusted = draw (seed, 0, 1);
  msd.vehicle_type = (uint32_t) draw (seed, 0, msd.version == 3 ? 22 : 12);
  for (size_t i = 0; i < MSD_VIN_LENGTH; i++)
    msd.vin[i] = msd_vin_alphabet[draw (seed, 0, 32)];
  msd.propulsion = (uint32_t) draw (seed, 0, msd.version == 1 ? 63 : 127);
  msd.timestamp_s = (uint32_t) draw (seed, 0, UINT32_MAX);
  msd.latitude_mas = (int32_t) draw (seed, -324000000, 324000000);
  msd.longitude_mas = (int32_t) draw (seed, -648000000, 648000000);
  msd.direction = (uint8_t) draw (seed, 0, 179);
  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++) {
    if (msd.version == 3 || draw (seed, 0, 1)) {
      msd.recent[i].present = true;
      msd.recent[i].latitude = (int16_t) draw (seed, -512, 511);
      msd.recent[i].longitude = (int16_t) draw (seed, -512, 511);
    }
  }
  msd.has_occupants = draw (seed, 0, 1);
  msd.occupants = (uint8_t) (msd.has_occupants * draw (seed, 0, 255));
  if (draw (seed, 0, 1))
    draw_additional_data (seed, &msd);
  return msd;
}

static void
test_round_trips (void)
{
  uint64_t seed = 15722;

  for (int i = 0; i < ROUND_TRIPS; i++) {
    Msd sent = draw_msd (&seed), received;
    MsdBytes bytes;

    CHECK (msd_encode (&sent, &bytes) == MSD_OK);
    CHECK (msd_decode (bytes.data, bytes.size, &received) == MSD_OK);
    check_same (&sent, &received);

    for (size_t k = bytes.size; k < MSD_MAX_BYTES; k++)
      bytes.data[k] = (uint8_t) draw (&seed, 0, 255);
    CHECK (msd_decode (bytes.data, MSD_MAX_BYTES, &received) == MSD_OK);
    check_same (&sent, &received);

    size_t cut = (size_t) draw (&seed, 0, (int64_t) bytes.size - 1);
    CHECK (msd_decode (bytes.data, cut, &received) == MSD_ERROR_TRUNCATED);
  }
}

#define CHECK_REFUSED(change, status) \
  do { \
    Msd msd = example_fields; \
    MsdBytes bytes; \
    change; \
    CHECK (msd_encode (&msd, &bytes) == (status)); \
  } while (0)

static void
test_encoder_refusals (void)
{
  CHECK_REFUSED (msd.version = 4, MSD_ERROR_UNKNOWN_VERSION);
  CHECK_REFUSED (msd.message_id = 0, MSD_ERROR_BAD_MESSAGE_ID);
  CHECK_REFUSED (msd.vin[3] = 'I', MSD_ERROR_BAD_VIN);
  CHECK_REFUSED (msd.vin[16] = '\0', MSD_ERROR_BAD_VIN);
  CHECK_REFUSED (msd.vehicle_type = 23, MSD_ERROR_BAD_VEHICLE_TYPE);
  CHECK_REFUSED (msd.propulsion = 128, MSD_ERROR_BAD_PROPULSION);
  CHECK_REFUSED (msd.longitude_mas = -648000001, MSD_ERROR_BAD_POSITION);
  CHECK_REFUSED (msd.direction = 180, MSD_ERROR_BAD_DIRECTION);
  CHECK_REFUSED (msd.recent[1].present = false, MSD_ERROR_BAD_RECENT_LOCATION);
  CHECK_REFUSED (msd.recent[0].longitude = 512, MSD_ERROR_BAD_RECENT_LOCATION);
  CHECK_REFUSED (msd.has_additional_data = true, MSD_ERROR_BAD_OID);
}

/* The example's body has 285 bits. With two lengths and an identifier of one byte, 98 bytes of
 * data make 137, and the version and a long length complete the 140. */
static void
test_longest_message (void)
{
  Msd msd = example_fields;
  MsdBytes bytes;

  msd.has_additional_data = true;
  msd.oid.size = 1;
  msd.additional_data.size = 98;
  CHECK (msd_encode (&msd, &bytes) == MSD_OK);
  CHECK (bytes.size == 140 && bytes.data[1] == 0x80 && bytes.data[2] == 137);
  for (msd.additional_data.size++; msd.additional_data.size < 200; msd.additional_data.size++)
    CHECK (msd_encode (&msd, &bytes) == MSD_ERROR_TOO_LONG);
}

static void
test_identifiers (void)
{
  /* The last number is 2^70, which no integer type holds. */
  const char *dotted = "0.127.128.1180591620717411303424";
  const MsdBytes wire = { 15,
    { 0, 127, 0x81, 0, 0x81, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0 } };
  const char *const wrong[] = { "", "1.", ".1", "1..2", "1,2", "-1", "1.a" };
  char text[MSD_OID_TEXT_SIZE];
  MsdBytes oid;

  CHECK (msd_oid_from_text (dotted, &oid) == MSD_OK && same_bytes (&oid, &wire));
  msd_oid_to_text (&wire, text);
  CHECK (strcmp (text, dotted) == 0);
  for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
    CHECK (msd_oid_from_text (wrong[i], &oid) == MSD_ERROR_BAD_OID);
}

static void
test_era_glonass (void)
{
  /* 0 1111, severity 321, 21 + 2 bits of diagnostics, 8 + 2 of crash kinds, PZ-90. */
  const MsdBytes wire = { 7, { 0x79, 0x41, 0x40, 0x40, 0x05, 0x11, 0x40 } };
  const MsdEra era = { .has_severity = true,
    .severity = 321,
    .diagnostics = { true, 1U << 1 | 1U << 9, 1U << 1 },
    .crash = { true, 1U << 0 | 1U << 4, 1U << 0 },
    .has_coordinate_system = true,
    .pz90 = true };
  Msd msd = example_fields;
  MsdEra read;

  CHECK (msd_set_era (&msd, &era) == MSD_OK && same_bytes (&msd.additional_data, &wire));
  CHECK (msd_get_era (&msd, &read) == MSD_OK && read.severity == 321 && read.pz90);
  CHECK (read.diagnostics.stated == era.diagnostics.stated && read.diagnostics.set == 1U << 1);
  CHECK (read.crash.stated == era.crash.stated && read.crash.set == 1U << 0);

  msd.additional_data.size--;
  CHECK (msd_warnings (&msd) == 1U << MSD_WARNING_ERA_GLONASS_UNREADABLE);
}

int
main (void)
{
  test_published_example ();
  test_round_trips ();
  test_encoder_refusals ();
  test_longest_message ();
  test_identifiers ();
  test_era_glonass ();
  return EXIT_SUCCESS;
}
