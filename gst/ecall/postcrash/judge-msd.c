/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The criteria on the MSD. The UN annex judges the first one. Under EU 2017/79 each item must hold
 * in at least one of the test calls (Annex II, 3.1.1). */
#include "criterion.h"

#include <gst/ecall/call/content.h>
#include <gst/ecall/msd/hex.h>
#include <gst/ecall/msd/msd-private.h>
#include <gst/ecall/msd/names.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/truth-checks.h>
#include <gst/ecall/report/truth.h>
#include <math.h>

#define EU_MSD_VERSION 3 /* EN 15722:2020 */

typedef struct {
  GBytes *bytes;
  GstEcallMsd *msd; /* NULL if it does not decode */
  GError *error;
  int call; /* from 1, for the first MSD of a call that counts; else 0 */
} ReceivedMsd;

typedef struct {
  const CrashJudge *judge;
  const Form *form;
  GArray *received; /* of ReceivedMsd, in their order */
  int calls;
  gboolean is_over_sip; /* so all that was heard is of one call */
  gboolean has_msd_in_sip; /* one that decodes */
} MsdJudge;

typedef gboolean (*MsdTest) (const MsdJudge *self, const Msd *fields);
typedef void (*MsdCheck) (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result);

static void
received_clear (gpointer data)
{
  ReceivedMsd *received = data;

  g_bytes_unref (received->bytes);
  g_clear_pointer (&received->msd, gst_ecall_msd_unref);
  g_clear_error (&received->error);
}

static const ReceivedMsd *
received_at (const MsdJudge *self, guint index)
{
  return &g_array_index (self->received, ReceivedMsd, index);
}

/* A recording may go on into the next call, whose first MSD has the identifier 1 again. */
static void
receive (MsdJudge *self, GBytes *bytes, gboolean is_own_call)
{
  ReceivedMsd received = { g_bytes_ref (bytes) };

  received.msd = gst_ecall_msd_new_from_data (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &received.error);
  if (self->calls == 0 ||
      (form_is_eu (self->form) &&
          (is_own_call ||
              (!self->is_over_sip && received.msd && received.msd->fields.message_id == 1))))
    received.call = ++self->calls;
  g_array_append_val (self->received, received);
}

static GBytes *
get_heard_bytes (const GstStructure *heard)
{
  const char *hex = crash_call_msd_hex (heard);

  return hex ? gst_ecall_msd_parse_hex (hex, NULL) : NULL;
}

static gboolean
has_good_msd (const GstStructure *heard)
{
  g_autoptr (GBytes) bytes = get_heard_bytes (heard);
  guint8 padded[INBAND_PAYLOAD_BYTES] = { 0 };

  if (bytes)
    memcpy (padded, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  return bytes && call_content_is_msd (padded);
}

/* The in-band fall-back is there to replace an MSD that came broken in SIP. */
static void
receive_heard (MsdJudge *self, const GPtrArray *heard)
{
  gboolean has_inband_msd = FALSE;

  for (guint i = 0; i < heard->len; i++) {
    const gboolean is_of_sip = call_result_is_of_sip (heard->pdata[i]);

    self->is_over_sip |= is_of_sip;
    *(is_of_sip ? &self->has_msd_in_sip : &has_inband_msd) |= has_good_msd (heard->pdata[i]);
  }
  for (guint i = 0; i < heard->len; i++) {
    g_autoptr (GBytes) bytes = get_heard_bytes (heard->pdata[i]);

    if (bytes &&
        !(has_inband_msd && call_result_is_of_sip (heard->pdata[i]) &&
            !has_good_msd (heard->pdata[i])))
      receive (self, bytes, FALSE);
  }
}

static void
receive_all (MsdJudge *self, const GPtrArray *other_msds)
{
  const CrashCall *call = self->judge->call;

  receive_heard (self, call->heard);
  if (call->msd && self->received->len == 0)
    receive (self, call->msd, TRUE);
  for (guint i = 0; i < other_msds->len; i++)
    receive (self, other_msds->pdata[i], TRUE);
}

/* The first call whose MSD decodes and passes @test, which may be NULL. */
static const ReceivedMsd *
find_call (const MsdJudge *self, MsdTest test)
{
  for (guint i = 0; i < self->received->len; i++) {
    const ReceivedMsd *received = received_at (self, i);

    if (received->call && received->msd && (!test || test (self, &received->msd->fields)))
      return received;
  }
  return NULL;
}

static char *
explain_transfer (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *check = checks; check; check = check->next) {
    if (gst_ecall_check_is_binding (check->data) && !gst_ecall_check_is_ok (check->data))
      return g_strdup_printf ("Its check \"%s\" fails.", gst_ecall_check_get_name (check->data));
  }
  return g_strdup (gst_ecall_result_get_reason (result));
}

/* Neither regulation judges the modem's protocol. Once the MSD has arrived, a PSAP's fault or a
 * recording that ends early must not fail the car, so such a transfer's verdict is withheld. */
static GstEcallResult *
new_transfer_result (const GstStructure *heard)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (heard);

  if (gst_ecall_result_get_verdict (result) < GST_ECALL_VERDICT_INVALID ||
      !crash_call_msd_hex (heard) || ecall_msd_truth_is_missed (result))
    return g_steal_pointer (&result);

  g_autoptr (GstStructure) fields = gst_structure_copy (heard);
  g_autofree char *why = explain_transfer (result);
  gst_structure_remove_fields (fields, "reason", "checks", NULL);
  ecall_field_ensure_array (fields, "checks");
  ecall_field_set_text (fields, "verdict", gst_ecall_verdict_get_name (GST_ECALL_VERDICT_INFO));

  GstEcallResult *withheld = gst_ecall_result_new_from_structure (fields);
  gst_ecall_result_withhold (
      withheld, "The modem's protocol is no criterion here; \"gst-ecall call\" judges it. %s", why);
  return withheld;
}

/* Of the SIP checklist's results, only that of an MSD which misses the --modem's truth counts. */
static void
add_sip_result (const MsdJudge *self, const GstStructure *heard)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (heard);

  if (has_good_msd (heard) && ecall_msd_truth_is_missed (result))
    criterion_add (self->judge, g_steal_pointer (&result));
}

/* A transfer that failed does not count where SIP brought the MSD, or in the EU another call did.
 */
static void
add_transfers (const MsdJudge *self, GstEcallResult *emission)
{
  const GPtrArray *heard = self->judge->call->heard;
  gboolean may_fail = self->has_msd_in_sip || (form_is_eu (self->form) && find_call (self, NULL));
  guint left_out = 0;

  for (guint i = 0; i < heard->len; i++) {
    if (!gst_structure_has_name (heard->pdata[i], GST_ECALL_RESULT_NAME))
      continue;
    if (call_result_is_of_sip (heard->pdata[i]))
      add_sip_result (self, heard->pdata[i]);
    else if (may_fail && !crash_call_msd_hex (heard->pdata[i]))
      left_out++;
    else
      criterion_add (self->judge, new_transfer_result (heard->pdata[i]));
  }
  if (left_out > 0)
    gst_ecall_result_add_warning (emission, "transfer-failed",
        "%u of the recorded transfers brought no MSD. %s did, so they do not count.", left_out,
        self->has_msd_in_sip ? "SIP" : "Another call");
}

static double
position_limit_m (const MsdJudge *self)
{
  return form_number (self->form, ITEM_POSITION_LIMIT, GST_ECALL_MSD_POSITION_LIMIT_M);
}

static double
time_limit_s (const MsdJudge *self)
{
  return form_number (self->form, ITEM_TIME_LIMIT, GST_ECALL_MSD_TIME_LIMIT_S);
}

/* Returns the checks of @msd against a place: its error, and that it is trusted. */
static GstEcallResult *
compare_position (
    const MsdJudge *self, const GstEcallMsd *msd, double latitude_deg, double longitude_deg)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();
  GstEcallResult *checks = gst_ecall_result_new ("post-crash", "position", NULL, "");

  gst_ecall_msd_truth_set_position (
      truth, latitude_deg, longitude_deg, position_limit_m (self), NULL);
  gst_ecall_msd_truth_check (truth, msd, checks);
  return checks;
}

static gboolean
positions_agree (const MsdJudge *self, const GstEcallMsd *first, const GstEcallMsd *later)
{
  double latitude_deg, longitude_deg;

  if (!gst_ecall_msd_get_position (first, &latitude_deg, &longitude_deg))
    return !msd_has_position (&later->fields);

  g_autoptr (GstEcallResult) result = compare_position (self, later, latitude_deg, longitude_deg);
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  return gst_ecall_check_is_ok (checks->data);
}

/* The fields that differ by more than their limits, as a list; "" if none does. */
static char *
name_differences (const MsdJudge *self, const GstEcallMsd *first, const GstEcallMsd *later)
{
  static const char *const names[] = { "vin", "vehicle-type", "propulsion", "automatic-activation",
    "test-call", "timestamp", "position", NULL };
  const Msd *a = &first->fields, *b = &later->fields;
  const gboolean differs[] = { !g_str_equal (a->vin, b->vin), a->vehicle_type != b->vehicle_type,
    a->propulsion != b->propulsion, a->automatic_activation != b->automatic_activation,
    a->test_call != b->test_call,
    fabs ((double) a->timestamp_s - b->timestamp_s) > time_limit_s (self),
    !positions_agree (self, first, later) };
  guint32 bits = 0;

  for (guint i = 0; i < G_N_ELEMENTS (differs); i++)
    bits |= (guint32) differs[i] << i;
  return bits ? ecall_msd_join_names (bits, names) : g_strdup ("");
}

static void
warn_of_other_msds (const MsdJudge *self, const ReceivedMsd *shown, GstEcallResult *result)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < self->received->len; i++) {
    const ReceivedMsd *other = received_at (self, i);
    g_autofree char *names =
        shown->msd && other->msd ? name_differences (self, shown->msd, other->msd) : NULL;

    if (!shown->msd != !other->msd)
      g_string_append_printf (
          text, " MSD %u %s.", i + 1, other->msd ? "decodes" : "does not decode");
    else if (names && *names)
      g_string_append_printf (text, " MSD %u differs in %s.", i + 1, names);
    if (other != shown) {
      g_autofree char *key = g_strdup_printf ("msd-%u-hex", i + 1);
      g_autofree char *hex =
          ecall_hex_format (g_bytes_get_data (other->bytes, NULL), g_bytes_get_size (other->bytes));

      gst_ecall_result_set_details (result, key, G_TYPE_STRING, hex, NULL);
    }
  }
  if (text->len > 0)
    gst_ecall_result_add_warning (
        result, "msd-disagrees", "The MSDs do not agree with the one shown.%s", text->str);
}

static gboolean
is_automatic (const MsdJudge *self, const Msd *fields)
{
  return fields->automatic_activation;
}

static gboolean
is_test_call (const MsdJudge *self, const Msd *fields)
{
  return fields->test_call;
}

static gboolean
has_recent_locations (const MsdJudge *self, const Msd *fields)
{
  return fields->recent[0].present && fields->recent[1].present;
}

static double
lowest_version (const MsdJudge *self)
{
  return form_number (self->form, ITEM_MSD_VERSION, EU_MSD_VERSION);
}

static gboolean
has_allowed_version (const MsdJudge *self, const Msd *fields)
{
  return fields->version >= lowest_version (self);
}

/* The crash itself must have made the call: UN Appendix 1 (1), EU 3.1.1 (a). EU 3.2 lets the unit's
 * own record show that, where the call failed for outside reasons. */
static void
check_trigger (const MsdJudge *self, GstEcallResult *result)
{
  gboolean automatic = find_call (self, is_automatic) != NULL;
  gboolean may_use_record = !automatic && form_is_eu (self->form);
  gboolean uses_record = may_use_record && form_text (self->form, ITEM_TRIGGER_RECORD);

  criterion_check_flag (result, "Automatic activation", automatic, !uses_record);
  if (uses_record)
    criterion_check_flag (result, "Stored record of the trigger (3.2)",
        form_number (self->form, ITEM_TRIGGER_RECORD, 0) != 0, TRUE);
  else if (may_use_record)
    gst_ecall_result_add_warning (result, "manual-call",
        "No MSD says automatic. If that call failed for reasons outside the vehicle, the unit's "
        "stored record may prove the trigger (point 3.2): answer \"trigger-record\".");
}

static void
check_version (const MsdJudge *self, GstEcallResult *result)
{
  const ReceivedMsd *allowed = find_call (self, has_allowed_version);
  int version = (allowed ? allowed : find_call (self, NULL))->msd->fields.version;

  gst_ecall_result_add_check (
      result, "MSD version", version, "", lowest_version (self), NAN, TRUE, allowed != NULL);
  if (allowed && version < EU_MSD_VERSION)
    gst_ecall_result_add_warning (result, "older-approval",
        "Version %d passes only because the testers state that the approval allows it.", version);
  else if (!allowed && version == EU_MSD_VERSION - 1)
    gst_ecall_result_add_warning (result, "old-version",
        "For a vehicle that was approved before EN 15722:2020 applied, give \"msd-version\" as 2.");
}

static void
describe_msd (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  g_autoptr (GstStructure) fields = gst_ecall_msd_to_structure (msd);

  gst_ecall_result_set_details (result, "msd", GST_TYPE_STRUCTURE, fields, NULL);
  for (MsdWarning warning = 0; warning < MSD_WARNING_COUNT; warning++) {
    if (msd_warnings (&msd->fields) >> warning & 1U)
      gst_ecall_result_add_warning (
          result, msd_warning_code (warning), "%s.", msd_warning_text (warning));
  }
  if (find_call (self, is_test_call))
    gst_ecall_result_add_warning (result, "test-call",
        "The MSD is marked as a test call, so it does not show that the vehicle would have made "
        "a real emergency call.");
}

static const char *
explain_no_msd (const CrashCall *call)
{
  if (call->never_came)
    return "no call came. Check that the network sends eCalls to the address of --sip.";
  return call->recording ? "no MSD was decoded from the call."
                         : "give --msd, --recording, --sip, or --line-in and --line-out.";
}

static GstEcallResult *
judge_emission (const MsdJudge *self)
{
  static const Criterion criterion = { "msd", "2.1", "3.1.1(a,c,f)", "MSD emission" };
  GstEcallResult *result = criterion_new_result (self->judge, &criterion);
  gboolean is_eu = form_is_eu (self->form);

  if (self->received->len == 0) {
    criterion_mark_open (result, explain_no_msd (self->judge->call));
    return result;
  }

  const ReceivedMsd *shown =
      find_call (self, NULL) ? find_call (self, NULL) : received_at (self, 0);
  g_autofree char *hex =
      ecall_hex_format (g_bytes_get_data (shown->bytes, NULL), g_bytes_get_size (shown->bytes));

  gst_ecall_result_set_details (result, "msd-hex", G_TYPE_STRING, hex, NULL);
  gst_ecall_result_add_text_check (result, "MSD decodes",
      shown->msd ? "yes" : shown->error->message, "yes", TRUE, shown->msd != NULL);
  if (shown->msd) {
    check_trigger (self, result);
    criterion_check_flag (
        result, "Both recent locations", find_call (self, has_recent_locations) != NULL, is_eu);
    if (is_eu)
      check_version (self, result);
    describe_msd (self, shown->msd, result);
  }
  warn_of_other_msds (self, shown, result);
  return result;
}

static void
check_position (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  if (!criterion_needs (self->judge, result, ITEM_LATITUDE) ||
      !criterion_needs (self->judge, result, ITEM_LONGITUDE))
    return;

  g_autoptr (GstEcallResult) compared = compare_position (self, msd,
      form_number (self->form, ITEM_LATITUDE, NAN), form_number (self->form, ITEM_LONGITUDE, NAN));
  g_autoptr (GList) checks = gst_ecall_result_get_checks (compared);
  gboolean is_eu = form_is_eu (self->form);

  /* The second check is the flag of trust, which only the EU asks for. */
  for (const GList *item = checks; item; item = item->next) {
    const GstEcallCheck *check = item->data;
    double off_m = gst_ecall_check_get_value (check);

    if (isfinite (off_m)) {
      gst_ecall_result_set_value (result, off_m, "m");
      gst_ecall_result_add_check (result, gst_ecall_check_get_name (check), off_m, "m", NAN,
          gst_ecall_check_get_max (check), TRUE, gst_ecall_check_is_ok (check));
    } else {
      gst_ecall_result_add_text_check (result, gst_ecall_check_get_name (check),
          gst_ecall_check_get_found (check), gst_ecall_check_get_expected (check),
          item == checks || is_eu, gst_ecall_check_is_ok (check));
    }
  }
  if (!is_eu && !msd->fields.position_trusted)
    gst_ecall_result_add_warning (result, "position-not-trusted",
        "The unit does not trust its position. The UN annex allows that; EU 2017/79 does not.");
}

static void
check_time (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  if (!criterion_needs (self->judge, result, ITEM_TIME) ||
      !gst_ecall_msd_truth_set_time (
          truth, form_text (self->form, ITEM_TIME), time_limit_s (self), NULL))
    return;
  gst_ecall_msd_truth_check (truth, msd, result);

  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  if (isfinite (gst_ecall_check_get_value (checks->data)))
    gst_ecall_result_set_value (result, gst_ecall_check_get_value (checks->data), "s");
}

static void
check_vin (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();

  if (criterion_needs (self->judge, result, ITEM_VIN) &&
      gst_ecall_msd_truth_set_vin (truth, form_text (self->form, ITEM_VIN), NULL))
    gst_ecall_msd_truth_check (truth, msd, result);
}

static void
check_vehicle_type (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  const char *expected = form_text (self->form, ITEM_VEHICLE_TYPE);
  const char *found = msd->fields.vehicle_type_is_extension
      ? "of a later edition"
      : msd_vehicle_type_names[msd->fields.vehicle_type];

  if (criterion_needs (self->judge, result, ITEM_VEHICLE_TYPE))
    gst_ecall_result_add_text_check (
        result, "Vehicle type", found, expected, TRUE, g_ascii_strcasecmp (found, expected) == 0);
}

static void
check_propulsion (const MsdJudge *self, const GstEcallMsd *msd, GstEcallResult *result)
{
  g_autofree char *found = ecall_msd_join_names (msd->fields.propulsion, msd_fuel_names);

  if (criterion_needs (self->judge, result, ITEM_PROPULSION))
    gst_ecall_result_add_text_check (result, "Propulsion", found,
        form_text (self->form, ITEM_PROPULSION), TRUE,
        msd->fields.propulsion == form_number (self->form, ITEM_PROPULSION, NAN));
}

/* The result of the first call that passes, or else of the first whose MSD decodes. */
static GstEcallResult *
judge_content (const MsdJudge *self, const Criterion *criterion, MsdCheck check)
{
  g_autoptr (GstEcallResult) first = NULL;

  for (guint i = 0; i < self->received->len; i++) {
    const ReceivedMsd *received = received_at (self, i);

    if (!received->call || !received->msd)
      continue;
    g_autoptr (GstEcallResult) result = criterion_new_result (self->judge, criterion);
    check (self, received->msd, result);
    if (self->calls > 1)
      gst_ecall_result_set_details (result, "call", G_TYPE_INT, received->call, NULL);
    if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_PASS)
      return g_steal_pointer (&result);
    if (!first)
      first = g_steal_pointer (&result);
  }
  if (!first) {
    first = criterion_new_result (self->judge, criterion);
    criterion_mark_open (first, "there is no MSD to check.");
  }
  return g_steal_pointer (&first);
}

void
crash_judge_msds (const CrashJudge *judge, const GPtrArray *other_msds)
{
  static const struct {
    Criterion criterion;
    FormItemId truth;
    MsdCheck check;
  } contents[] = {
    { { "vehicle-type", "2.1", "3.1.1(d)", "Vehicle type in the MSD" }, ITEM_VEHICLE_TYPE,
        check_vehicle_type },
    { { "propulsion", "2.1", "3.1.1(d)", "Propulsion in the MSD" }, ITEM_PROPULSION,
        check_propulsion },
    { { "position", "2.1.1", "3.1.1(e)", "Position in the MSD" }, ITEM_LATITUDE, check_position },
    { { "time", "2.1.2", "3.1.1(g)", "Time stamp in the MSD" }, ITEM_TIME, check_time },
    { { "vin", "2.1.3", "3.1.1(d)", "VIN in the MSD" }, ITEM_VIN, check_vin },
  };
  g_autoptr (GArray) received = g_array_new (FALSE, FALSE, sizeof (ReceivedMsd));
  MsdJudge self = { judge, judge->form, received };

  g_array_set_clear_func (received, received_clear);
  receive_all (&self, other_msds);

  GstEcallResult *emission = judge_emission (&self);
  add_transfers (&self, emission);
  crash_judge_warn_of_sip (judge, emission);
  criterion_add (judge, emission);
  for (gsize i = 0; i < G_N_ELEMENTS (contents); i++) {
    if (form_text (judge->form, contents[i].truth) || form_is_open (judge->form, contents[i].truth))
      criterion_add (judge, judge_content (&self, &contents[i].criterion, contents[i].check));
  }
}
