/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "imstries.h"

#include <gst/ecall/util/child.h>
#include <gst/ecall/util/debug.h>
#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallcampaign", "Modem campaigns and the IMS test")

/* 6.3 and 6.4, step 3 */
#define SYNC_LIMIT_S 20
#define TRIES 5
#define TIME_WARPING_TRIES 50

#define FRAME_MS 20
#define STEP_MS 2
#define PROGRESS_INTERVAL_MS 1000
#define PAUSE_US G_USEC_PER_SEC /* between calls, so that a unit notices the end of one */
#define HANG_UP_MS 2000

typedef struct {
  const ImsSetup *setup;
  EcallWork *work;
  GCancellable *cancellable;
  int max_tries, tries;
  double sync_s; /* NaN until the PSAP has heard a burst */
  RtpCounts counts;
  char *fault; /* of the IVS program, in the last try */
} ImsTries;

typedef struct {
  RtpLink *links[MODEM_ENDS];
  Modem *modems[MODEM_ENDS];
  GPid trigger;
} Bearer;

static void
bearer_clear (Bearer *bearer)
{
  for (CallRole role = 0; role < MODEM_ENDS; role++) {
    g_clear_pointer (&bearer->links[role], rtp_link_free);
    g_clear_pointer (&bearer->modems[role], modem_close);
  }
  if (bearer->trigger) {
    kill (-bearer->trigger, SIGTERM);
    ecall_child_end (bearer->trigger, HANG_UP_MS);
  }
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Bearer, bearer_clear)

/* Each try and each end has its own jitter (6.4, step 3b). */
static gboolean
open_end (const ImsTries *test, Bearer *bearer, CallRole role, GError **error)
{
  static const guint8 msd[INBAND_PAYLOAD_BYTES];
  const ImsSetup *setup = test->setup;
  g_autoptr (GSocketAddress) psap = g_socket_get_local_address (setup->socket, NULL);
  RtpSettings rtp = setup->rtp;

  rtp.seed = (rtp.seed * TIME_WARPING_TRIES + test->tries) * MODEM_ENDS + role;
  bearer->links[role] = role == CALL_ROLE_PSAP
      ? rtp_link_new (setup->socket, setup->peer, &rtp, error)
      : rtp_link_new (setup->simulated_ivs, G_INET_SOCKET_ADDRESS (psap), &rtp, error);
  if (bearer->links[role])
    bearer->modems[role] =
        modem_open (setup->modems, role, &(ModemTask){ FALSE, msd, INBAND_NO_HLACK }, error);
  return bearer->modems[role] != NULL;
}

/* 6.2, step 4 */
static gboolean
place_call (const ImsTries *test, Bearer *bearer, GError **error)
{
  const ImsSetup *setup = test->setup;

  if (setup->simulated_ivs)
    return open_end (test, bearer, CALL_ROLE_IVS, error);
  if (test->tries > 1)
    g_usleep (PAUSE_US);
  if (setup->trigger)
    return g_spawn_async (NULL, setup->trigger, NULL, ECALL_CHILD_SPAWN_FLAGS, ecall_child_prepare,
        NULL, &bearer->trigger, error);

  g_autofree char *request =
      g_strdup_printf ("Try %d: place the call, and wait until the bearer is up.", test->tries);
  g_autofree char *number = g_strdup_printf ("%d", test->tries);
  ecall_work_ask (test->work, ECALL_TOPIC ("place-call", "try", number), request);
  return TRUE;
}

static void
trade_frame (ImsTries *test, const Bearer *bearer, CallRole role, int now_ms)
{
  g_autoptr (GError) fault = NULL;
  gint16 frame[INBAND_FRAME_SAMPLES];
  ModemHeard heard;

  rtp_link_read (bearer->links[role], frame, 1000 * now_ms);
  if (!modem_process (bearer->modems[role], frame, &heard, &fault))
    test->fault = g_strdup (fault->message);
  else if (role == CALL_ROLE_PSAP && (heard.burst || heard.has_msd))
    test->sync_s = (now_ms + FRAME_MS) / 1000.0;
  rtp_link_write (bearer->links[role], frame, 1000 * now_ms);
}

/* The time left is that of the worst case, in which no try succeeds. */
static void
tell_progress (const ImsTries *test, int now_ms)
{
  g_autofree char *activity = g_strdup_printf ("Try %d of %d", test->tries, test->max_tries);
  double spent_s = (test->tries - 1) * SYNC_LIMIT_S + now_ms / 1000.0;
  double allowed_s = test->max_tries * SYNC_LIMIT_S;

  ecall_work_progress (test->work, activity, spent_s / allowed_s,
      test->setup->simulated_ivs ? 0 : allowed_s - spent_s);
}

/* A simulated IVS runs in step with the PSAP, so only a real one needs the clock. */
static gboolean
converse (ImsTries *test, const Bearer *bearer, GError **error)
{
  gint64 start_us = g_get_monotonic_time ();

  for (int now_ms = 0; now_ms < 1000 * SYNC_LIMIT_S && isnan (test->sync_s) && !test->fault;
       now_ms += STEP_MS) {
    gint64 early_us = start_us + 1000 * now_ms - g_get_monotonic_time ();

    if (g_cancellable_set_error_if_cancelled (test->cancellable, error))
      return FALSE;
    if (now_ms == 0 || (now_ms % PROGRESS_INTERVAL_MS == 0 && !test->setup->simulated_ivs))
      tell_progress (test, now_ms);
    if (early_us > 0 && !test->setup->simulated_ivs)
      g_usleep ((gulong) early_us);
    for (CallRole role = 0; role < MODEM_ENDS; role++) {
      if (bearer->links[role] && now_ms % FRAME_MS == 0)
        trade_frame (test, bearer, role, now_ms);
      if (bearer->links[role] && !rtp_link_service (bearer->links[role], 1000 * now_ms, error)) {
        g_prefix_error (error, "Check --peer and --listen: ");
        return FALSE;
      }
    }
  }
  return TRUE;
}

static gboolean
try_once (ImsTries *test, GError **error)
{
  g_auto (Bearer) bearer = { { NULL } };

  test->tries++;
  g_clear_pointer (&test->fault, g_free);
  if (!place_call (test, &bearer, error) || !open_end (test, &bearer, CALL_ROLE_PSAP, error) ||
      !converse (test, &bearer, error))
    return FALSE;

  RtpCounts counts = rtp_link_counts (bearer.links[CALL_ROLE_PSAP]);
  test->counts.received += counts.received;
  test->counts.usable += counts.usable;
  test->counts.late += counts.late;
  test->counts.other_mode += counts.other_mode;
  GST_INFO ("try %d: sync after %.2f s; of %u packets, %u were usable and %u late", test->tries,
      test->sync_s, counts.received, counts.usable, counts.late);
  if (isnan (test->sync_s))
    ecall_work_notice (test->work, "Try %d: %s; %u packets received.", test->tries,
        test->fault ? test->fault : "no sync within " G_STRINGIFY (SYNC_LIMIT_S) " s",
        counts.received);
  return TRUE;
}

/* Without a bearer as 6.2 describes it, silence says nothing about the unit's modem. */
static void
explain_failure (const ImsTries *test, GstEcallResult *result)
{
  const RtpCounts *counts = &test->counts;

  if (test->fault)
    gst_ecall_result_add_warning (result, "modem-fault", "In the last try, %s.", test->fault);
  else if (counts->received == 0)
    gst_ecall_result_set_invalid (result,
        "No packet came from the peer's host. Check that the call is up, and that the unit sends "
        "its RTP to the port of --listen.");
  else if (counts->usable <= counts->received / 2)
    gst_ecall_result_set_invalid (result,
        "Of %u packets, %u were AMR as expected. Make --payload-type and --bandwidth-efficient "
        "agree with the call's SDP.",
        counts->received, counts->usable);
  else if (counts->other_mode)
    gst_ecall_result_set_invalid (result,
        "%u packets had another mode than AMR 12.2. Negotiate mode-set=7.", counts->other_mode);
}

static GstEcallResult *
judge (const ImsTries *test)
{
  const ImsSetup *setup = test->setup;
  gboolean synchronised = !isnan (test->sync_s);
  GstEcallResult *result =
      gst_ecall_result_new ("ims", "sync", "narrow", setup->time_warping ? "6.4" : "6.3");
  int failed = test->tries - synchronised;

  gst_ecall_result_set_title (result, "Start of the MSD over a VoIP bearer");
  gst_ecall_result_set_value (result, synchronised ? test->sync_s : SYNC_LIMIT_S, "s");
  if (synchronised)
    gst_ecall_result_add_check (
        result, "Time to the sync", test->sync_s, "s", NAN, SYNC_LIMIT_S, TRUE, TRUE);
  gst_ecall_result_add_check (result, "Failed tries", failed, "tries", NAN, test->max_tries - 1,
      TRUE, failed < test->max_tries);
  gst_ecall_result_set_details (result, "tries", G_TYPE_INT, test->tries, "packets-received",
      G_TYPE_INT, (int) test->counts.received, "packets-usable", G_TYPE_INT,
      (int) test->counts.usable, "packets-late", G_TYPE_INT, (int) test->counts.late, NULL);
  if (setup->simulated_ivs && !setup->modems->commands[CALL_ROLE_IVS])
    gst_ecall_result_add_warning (result, "simulated-ivs",
        "The IVS was gst-ecall's own. To test a unit, give its address as --peer.");
  if (!synchronised)
    explain_failure (test, result);
  return result;
}

GstEcallResult *
ims_make_tries (const ImsSetup *setup, EcallWork *work, GCancellable *cancellable, GError **error)
{
  ImsTries test = { setup, work, cancellable, setup->time_warping ? TIME_WARPING_TRIES : TRIES,
    .sync_s = NAN };
  gboolean made = TRUE;

  while (made && test.tries < test.max_tries && isnan (test.sync_s))
    made = try_once (&test, error);

  if (made)
    ecall_work_progress (work, "Done", 1, 0);

  GstEcallResult *result = made ? judge (&test) : NULL;
  g_free (test.fault);
  return result;
}
