/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scale of an input, from a tone of known level. */
#include "steps.h"

#include <gst/dsp/level.h>
#include <gst/dsp/spectra.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/figures.h>

#define LISTEN_S 2.0
/* Pistonphones run at 250 Hz and calibrators at 1 kHz; mains hum lies below. */
#define TONE_RANGE ((DspRange){ 200, 1100 })
#define TONE_HALF_WIDTH_HZ 25.0
/* What else the input hears from here up counts against the tone. Rumble does no harm. */
#define PURITY_FROM_HZ 150.0
/* IEC 60942 allows a calibrator 3 to 4 % of distortion. */
#define LEAST_PURITY_DB 26.0
#define MOST_WANDER_DB 0.1

typedef struct {
  double hz, level_dbfs, purity_db;
} Tone;

static Tone
find_tone (DspSignal signal)
{
  g_autoptr (DspSpectra) spectra = dsp_spectra_hann (signal, dsp_fft_size (signal.rate_hz / 4));
  gsize peak = (gsize) (TONE_RANGE.low_hz / spectra->bin_hz);

  for (gsize i = peak; i * spectra->bin_hz < TONE_RANGE.high_hz; i++)
    if (spectra->x[i] > spectra->x[peak])
      peak = i;

  const double hz = peak * spectra->bin_hz;
  const DspRange tone = { hz - TONE_HALF_WIDTH_HZ, hz + TONE_HALF_WIDTH_HZ };
  const double level_dbfs = dsp_db (dsp_spectra_sum (spectra, spectra->x, tone));
  const double rest =
      dsp_spectra_sum (spectra, spectra->x, (DspRange){ PURITY_FROM_HZ, tone.low_hz }) +
      dsp_spectra_sum (spectra, spectra->x, (DspRange){ tone.high_hz, signal.rate_hz / 2.0 });

  return (Tone){ hz, level_dbfs, level_dbfs - dsp_db (rest) };
}

/* A capture may take a moment to settle. */
static DspSignal
settled (DspSignal signal)
{
  return dsp_signal_slice (signal, dsp_signal_count (signal, ECALL_PROBE_SILENCE_S), G_MAXSSIZE);
}

static gboolean
refuse_no_tone (GstEcallRig *rig, const EcallCapture *capture, GstEcallRole role, GError **error)
{
  const char *name = gst_ecall_role_get_name (role);
  const int own = gst_ecall_rig_get_channel (rig, role);

  for (guint channel = 0; channel < gst_ecall_rig_get_capture_channels (rig); channel++)
    if (find_tone (settled (capture->channels[channel])).purity_db >= LEAST_PURITY_DB)
      return ECALL_PROBE_FAIL (error,
          "The tone is on capture channel %u, and %s is channel %d. Move the tone, or mend the "
          "cables or the rig.",
          channel, name, own);
  return ECALL_PROBE_FAIL (error,
      "%s (capture channel %d) has no clean tone between %.0f and %.0f Hz. Check that the tone is "
      "on, that the input is powered, and that it does not overload.",
      name, own, TONE_RANGE.low_hz, TONE_RANGE.high_hz);
}

static gboolean
hear_tone (const EcallStepRun *run, GstEcallRole role, Tone *tone, GError **error)
{
  GstEcallRig *rig = run->probe->rig;
  const double duration_s = ECALL_PROBE_SILENCE_S + LISTEN_S;
  const EcallPlayback silence = { .length = (gsize) (duration_s * gst_ecall_rig_get_rate (rig)) };
  g_autoptr (EcallCapture) capture = ecall_probe_capture (run->probe, &silence, error);
  g_auto (P1140Sound) heard = { 0 };

  if (!capture || !ecall_probe_hear (rig, capture, role, &heard, error))
    return FALSE;

  const DspSignal signal = settled (p1140_sound_view (heard));

  *tone = find_tone (signal);
  if (tone->purity_db < LEAST_PURITY_DB)
    return refuse_no_tone (rig, capture, role, error);

  const gssize middle = (gssize) signal.length / 2;
  const double wander_db = fabs (find_tone (dsp_signal_slice (signal, 0, middle)).level_dbfs -
      find_tone (dsp_signal_slice (signal, middle, G_MAXSSIZE)).level_dbfs);

  return wander_db <= MOST_WANDER_DB ||
      ECALL_PROBE_FAIL (error,
          "The tone on %s changed by %s dB while it was measured. Let it settle, and try again.",
          gst_ecall_role_get_name (role), ecall_fixed (wander_db, 2).text);
}

gboolean
ecall_step_input (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  const gboolean electrical = ecall_role_is_electrical (role);
  const double known_db = electrical ? run->tone_dbm0 : run->calibrator_dbspl;
  const double rms_db = known_db + (electrical ? P1140_DBM0_IN_DBV : -P1140_DBPA_IN_DBSPL);
  const char *name = gst_ecall_role_get_name (role);
  Tone tone = { 0 };

  return hear_tone (run, role, &tone, error) &&
      ecall_step_set_number (run, name, "scale-db", rms_db - tone.level_dbfs, error) &&
      ecall_step_note (run, name, error, "a tone of %s %s at %.0f Hz read %s dBFS",
          ecall_rounded (known_db, 5).text, electrical ? "dBm0" : "dB SPL",
          10 * round (tone.hz / 10), ecall_fixed (tone.level_dbfs, 2).text);
}
