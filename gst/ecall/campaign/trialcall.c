/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "trialcall.h"

#include "hlackcount.h"

#include <gst/ecall/util/debug.h>
#include <string.h>
#include <time.h>

ECALL_DEBUG_CATEGORY ("ecallcampaign", "Modem campaigns and the IMS test")

#define LIMIT_FRAMES (STANDARD_CALL_LIMIT_S * SPEECH_FRAMES_PER_S)
/* Three messages, less the silent frame that ends the last. */
#define LOCK_FRAMES (3 * STANDARD_MESSAGE_FRAMES - 1)

typedef struct {
  const TrialCall *call;
  CallOutcome *outcome;
  ModemTask task;
  Modem *modems[MODEM_ENDS];
  VoiceChannel *channels[VOICE_DIRECTIONS];
  int uplink_delay_frames;
  int lock_frames; /* from the PSAP's first sound until an IVS can have read the third START */
  int now, last_ivs_sound;
  gboolean wrong_hlack;
  HlackCount line; /* in the runs that wait for the HLACK */
} Connection;

static double
thread_cpu_s (void)
{
  struct timespec time;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &time);
  return (double) time.tv_sec + 1e-9 * (double) time.tv_nsec;
}

/* The row alone seeds the channel, so that a table repeats its campaign exactly. */
static guint32
row_seed (const TableRow *row, VoiceDirection direction)
{
  guint32 seed = row->legs[direction].pattern_index;

  for (int i = 0; i < INBAND_PAYLOAD_BYTES; i++)
    seed = (seed ^ row->msd[i]) * 16777619U;
  return seed;
}

static VoiceChannelSettings
channel_settings (const TrialCall *call, VoiceDirection direction)
{
  VoiceChannelSettings settings = call->condition->channels[direction];
  const TableLeg *leg = &call->row->legs[direction];

  settings.delay1_samples = leg->delay1_samples;
  settings.delay2_samples = leg->delay2_samples;
  settings.pattern_index = leg->pattern_index;
  settings.seed = row_seed (call->row, direction);
  settings.gain = standard_runs[call->run].gain;
  if (call->run == RUN_NOISE)
    settings.noise_rms = direction == VOICE_UPLINK
        ? standard_uplink_noise_rms (settings.codec, leg->errors)
        : STANDARD_DOWNLINK_NOISE_RMS;
  return settings;
}

static gboolean
connect_call (Connection *self, const ModemChoice *modems, GError **error)
{
  const TableRow *row = self->call->row;

  self->task = (ModemTask){ self->call->run == RUN_PUSH, row->msd,
    (int) (row_seed (row, VOICE_DOWNLINK) >> 28), self->call->acks };
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++) {
    VoiceChannelSettings settings = channel_settings (self->call, direction);

    if (direction == VOICE_UPLINK)
      self->uplink_delay_frames = voice_channel_delay_samples (&settings) / INBAND_FRAME_SAMPLES;
    else
      self->lock_frames =
          LOCK_FRAMES + (int) voice_channel_delay_samples (&settings) / INBAND_FRAME_SAMPLES;
    self->channels[direction] = ecall_voice_channel_new (&settings, error);
    if (!self->channels[direction])
      return FALSE;
  }
  if (self->call->run <= RUN_PUSH && !hlack_count_init (&self->line, &modems->tables->tables)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "A call could not start: memory is short. Try fewer --jobs.");
    return FALSE;
  }
  for (CallRole role = 0; role < MODEM_ENDS; role++) {
    self->modems[role] = modem_open (modems, role, &self->task, error);
    if (!self->modems[role])
      return FALSE;
  }
  return TRUE;
}

static void
hang_up (Connection *self)
{
  hlack_count_clear (&self->line);
  for (CallRole role = 0; role < MODEM_ENDS; role++)
    g_clear_pointer (&self->modems[role], modem_close);
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++)
    g_clear_pointer (&self->channels[direction], voice_channel_free);
}

/* Returns whether this is the first time. */
static gboolean
mark (Connection *self, Moment moment, gboolean happened)
{
  if (!happened || self->outcome->frames[moment] != CALL_NEVER)
    return FALSE;
  self->outcome->frames[moment] = self->now;
  return TRUE;
}

/* A START counts as detected only from the lock on. A program may also tell of those before it, and
 * its time is then taken from the earliest frame in which it could have locked. */
static void
wait_for_lock (Connection *self)
{
  int *frames = self->outcome->frames, lock = frames[MOMENT_PSAP_SOUND] + self->lock_frames;

  if (frames[MOMENT_PSAP_SOUND] != CALL_NEVER && frames[MOMENT_START_HEARD] != CALL_NEVER &&
      lock <= self->now)
    frames[MOMENT_START_HEARD] = MAX (frames[MOMENT_START_HEARD], lock);
}

static void
watch_ivs (Connection *self, const gint16 *sent, const ModemHeard *heard)
{
  if (modem_frame_has_sound (sent))
    self->last_ivs_sound = self->now;
  if (mark (self, MOMENT_IVS_SOUND, self->last_ivs_sound == self->now))
    wait_for_lock (self);
  mark (self, MOMENT_START_HEARD, heard->start);
  if (heard->hlack != INBAND_NO_HLACK) {
    self->wrong_hlack |=
        heard->hlack != self->task.hlack || self->outcome->frames[MOMENT_MSD] == CALL_NEVER;
    mark (self, MOMENT_HLACK_HEARD, !self->wrong_hlack);
  }
}

static int
count_sends (const Connection *self)
{
  int first = self->outcome->frames[MOMENT_IVS_SOUND];
  int last = MIN (self->last_ivs_sound, self->now - self->uplink_delay_frames);

  return first == CALL_NEVER || last < first ? 0 : (last - first) / STANDARD_MESSAGE_FRAMES + 1;
}

static void
watch_psap (Connection *self, const gint16 *sent, const ModemHeard *heard)
{
  if (mark (self, MOMENT_PSAP_SOUND, modem_frame_has_sound (sent)))
    self->outcome->sends = count_sends (self);
  if (self->line.monitor)
    hlack_count_process (&self->line, sent);
  self->outcome->hlacks = self->line.hlacks;
  mark (self, MOMENT_MSD, heard->has_msd);
  if (heard->has_msd)
    memcpy (self->outcome->msd, heard->msd, sizeof heard->msd);
}

static gboolean
pass_modem (Connection *self, CallRole role, gint16 *frame)
{
  g_autoptr (GError) error = NULL;
  ModemHeard heard;

  self->outcome->modem_cpu_s -= thread_cpu_s ();
  gboolean answered = modem_process (self->modems[role], frame, &heard, &error);
  self->outcome->modem_cpu_s += thread_cpu_s ();
  if (answered)
    (role == CALL_ROLE_IVS ? watch_ivs : watch_psap) (self, frame, &heard);
  else
    self->outcome->fault = g_strdup (error->message);
  return answered;
}

static gboolean
is_over (const Connection *self)
{
  const int *frames = self->outcome->frames;

  /* An IVS that stays silent gets as long to begin as it has to finish. */
  if (frames[MOMENT_MSD] == CALL_NEVER)
    return self->now >= MAX (frames[MOMENT_IVS_SOUND], 0) + LIMIT_FRAMES;
  if (self->call->run > RUN_PUSH || !trial_call_succeeded (self->call, self->outcome))
    return TRUE;
  return frames[MOMENT_HLACK_HEARD] != CALL_NEVER ||
      self->now > hlack_count_deadline (&self->line, frames[MOMENT_MSD], self->call->acks);
}

static gboolean
converse (Connection *self, GCancellable *cancellable, GError **error)
{
  gint16 frame[INBAND_FRAME_SAMPLES] = { 0 };

  for (; !is_over (self); self->now++) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if (!pass_modem (self, CALL_ROLE_IVS, frame))
      break;
    voice_channel_process (self->channels[VOICE_UPLINK], frame, INBAND_FRAME_SAMPLES);
    if (!pass_modem (self, CALL_ROLE_PSAP, frame))
      break;
    voice_channel_process (self->channels[VOICE_DOWNLINK], frame, INBAND_FRAME_SAMPLES);
  }
  return TRUE;
}

/* The order of the bits in a byte is our guess until the user has kept one, so a program that has
 * the other must not fail for it. */
static gboolean
check_bit_order (
    const TrialCall *call, const ModemChoice *modems, const CallOutcome *outcome, GError **error)
{
  guint8 reversed[INBAND_PAYLOAD_BYTES];

  reading_reverse_bits (outcome->msd, reversed);
  if (!modems->commands[CALL_ROLE_IVS] == !modems->commands[CALL_ROLE_PSAP] ||
      !ecall_tables_leave_open (modems->tables, READING_BIT_ORDER) ||
      !trial_call_delivered_wrong_msd (call, outcome) ||
      memcmp (reversed, call->row->msd, sizeof reversed) != 0)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "The MSD arrived with the bits of each byte reversed, and which order is right is not "
      "settled. Run \"gst-ecall tables verify\", or \"gst-ecall tables keep lsb-first\" if your "
      "modem is known to be good.");
  return FALSE;
}

gboolean
trial_call_run (const TrialCall *call, const ModemChoice *modems, CallOutcome *outcome,
    GCancellable *cancellable, GError **error)
{
  Connection connection = { call, outcome, .last_ivs_sound = CALL_NEVER };

  *outcome = (CallOutcome){ .cpu_s = -thread_cpu_s () };
  for (Moment moment = 0; moment < MOMENTS; moment++)
    outcome->frames[moment] = CALL_NEVER;
  gboolean made = connect_call (&connection, modems, error) &&
      converse (&connection, cancellable, error) && check_bit_order (call, modems, outcome, error);
  hang_up (&connection);
  outcome->cpu_s += thread_cpu_s ();
  if (made)
    GST_DEBUG ("row %u, %s: the IVS began in frame %d, the MSD came in %d and the HLACK in %d; %s",
        call->row->index, standard_runs[call->run].name, outcome->frames[MOMENT_IVS_SOUND],
        outcome->frames[MOMENT_MSD], outcome->frames[MOMENT_HLACK_HEARD],
        outcome->fault ? outcome->fault : "no fault of a program");
  return made;
}

gboolean
trial_call_delivered_wrong_msd (const TrialCall *call, const CallOutcome *outcome)
{
  return outcome->frames[MOMENT_MSD] != CALL_NEVER &&
      memcmp (outcome->msd, call->row->msd, sizeof outcome->msd) != 0;
}

gboolean
trial_call_succeeded (const TrialCall *call, const CallOutcome *outcome)
{
  return !outcome->fault && outcome->frames[MOMENT_IVS_SOUND] != CALL_NEVER &&
      outcome->frames[MOMENT_MSD] != CALL_NEVER && !trial_call_delivered_wrong_msd (call, outcome);
}

double
trial_call_time_s (const TrialCall *call, const CallOutcome *outcome, Metric metric)
{
  const int *frames = outcome->frames;
  const int spans[METRICS][2] = {
    [METRIC_FOM] = { frames[MOMENT_IVS_SOUND], frames[MOMENT_MSD] },
    [METRIC_PSAP_PUSH] = { 0, frames[MOMENT_MSD] },
    [METRIC_PSAP_PULL] = { frames[MOMENT_PSAP_SOUND], frames[MOMENT_MSD] },
    [METRIC_IVS_PUSH] = { 0, frames[MOMENT_HLACK_HEARD] },
    [METRIC_IVS_PULL] = { frames[MOMENT_START_HEARD], frames[MOMENT_HLACK_HEARD] },
  };
  int from = spans[metric][0], to = spans[metric][1];

  if (!trial_call_succeeded (call, outcome) || from == CALL_NEVER || to < from)
    return STANDARD_CALL_LIMIT_S;
  /* The first and the last frame both count. */
  return (double) MIN (to - from + 1, LIMIT_FRAMES) / SPEECH_FRAMES_PER_S;
}

char *
trial_call_describe (const TrialCall *call)
{
  GString *text = g_string_new (standard_runs[call->run].name);
  TableRow row = *call->row;

  row.index = 0;
  g_string_append_printf (text, " %u ", call->acks);
  table_append_row (text, &row);
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++)
    if (call->condition->patterns[direction])
      g_string_append (text, error_pattern_checksum (call->condition->patterns[direction]));
  return g_string_free (text, FALSE);
}
