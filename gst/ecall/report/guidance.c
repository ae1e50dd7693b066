/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "guidance.h"

#include <gst/p1140/figures.h>
#include <math.h>

#define UPLINK "The uplink, as the emergency operator receives it"
#define EARS "What the artificial head heard"
#define CABIN "The cabin microphone"
#define RATING_GUIDE \
  { \
    { \
      "Sensitivity", ECALL_GUIDE_RATING, "The same response with its rating at the limit" \
    } \
  }
#define DOUBLE_TALK_GUIDES \
  { \
    { "Double talk less single talk", ECALL_GUIDE_LOSS, "Limit of the lasting attenuation" }, \
    { \
      "Each word and sentence", ECALL_GUIDE_LEVEL, "Limit" \
    } \
  }
#define ROUND_TRIP \
  "The delays in send and receive together, without the network simulator's, must stay " \
  "below " G_STRINGIFY (P1140_ROUND_TRIP_LIMIT_MS) " ms."
#define DELAY_CHECKS \
  "That the rig's system delays are the network simulator's; then the unit's audio buffers, " \
  "jitter buffer and noise reduction."
#define INTELLIGIBLE \
  "Speech must be understood; the standard sets no limit for that, but a customer may."
#define SEND_CLARITY_CHECKS \
  "The unit's noise reduction and gate; then its microphone's distance from the talker."
#define RECEIVE_CLARITY_CHECKS \
  "The volume, and how it rises in noise; then the loudspeaker's response above 1 kHz."
#define STEADY_ECHO_CHECKS \
  "That nothing moved in the cabin; then whether the loudspeaker clips, and whether the echo " \
  "canceller drifts or its suppressor opens in the pauses."

const EcallUnverifiedMethod ecall_unverified_methods[] = {
  { ECALL_UNVERIFIED_P79, "p79-weights",
      "The loudness ratings' weights were not checked against ITU-T P.79." },
  { ECALL_UNVERIFIED_P502, "p502-method",
      "The analysis of double talk was not checked against ITU-T P.502." },
  { ECALL_UNVERIFIED_G122, "g122-sum",
      "The sum for the coupling loss was not checked against ITU-T G.122." },
  { ECALL_UNVERIFIED_STOI, "stoi-method",
      "STOI and ESTOI follow open implementations, and were not checked against their papers." },
  { ECALL_UNVERIFIED_SII, "sii-method",
      "The SII follows open implementations, and was not checked against ANSI S3.5." },
  { 0 },
};

static const EcallGuidance table[] = {
  { "freqmask", "sound-field",
      "The loudspeakers must reproduce the noise's level and spectrum at the unit's microphone.",
      "The cabin microphone's place and calibration, and that the doors and windows are as they "
      "were. Then equalise the noise loudspeakers again.",
      CABIN },
  { "idlenoise", "room",
      "The cabin must be quiet enough for the tests, overall and in each octave.",
      "Fans, lamps, chargers and the car's own electronics; then the microphone's own noise and "
      "its calibration.",
      CABIN },
  { "p1140delay", "send", ROUND_TRIP, DELAY_CHECKS, UPLINK },
  { "p1140delay", "receive", ROUND_TRIP, DELAY_CHECKS, EARS },
  { "p1140delay", "round-trip", ROUND_TRIP, DELAY_CHECKS, UPLINK },
  { "ecallreport", "round-trip", ROUND_TRIP, DELAY_CHECKS },
  { "loudnessrating", "send",
      "Speech from every seat must reach the operator loudly enough; a higher rating is quieter.",
      "The calibration of the mouth's microphone and of the uplink; then whether the unit's "
      "microphone is covered or points away from this seat, and its gain.",
      UPLINK, ECALL_UNVERIFIED_P79, RATING_GUIDE },
  { "loudnessrating", "receive",
      "The operator must be loud enough on every seat; a higher rating is quieter.",
      "That the volume is at its nominal setting, and the calibration of the ears and the "
      "downlink; then the loudspeaker's place and the unit's gain.",
      EARS, ECALL_UNVERIFIED_P79, RATING_GUIDE },
  { "loudnessrating", "receive-in-noise",
      "Within 4 s of the noise starting, the unit must have turned the operator up far enough.",
      "That the unit's noise-dependent volume is switched on; then its range and speed, and "
      "whether the amplifier limits.",
      EARS, ECALL_UNVERIFIED_P79, RATING_GUIDE },
  { "freqmask", "send",
      "The response from the mouth to the uplink must fit the mask, which may move up or down.",
      "At which frequency the curve leaves the mask; then the microphone's mounting and grille, "
      "the unit's send equaliser, and that the call has the band under test.",
      UPLINK },
  { "freqmask", "receive",
      "The response from the downlink to the ears must fit the mask, which may move up or down.",
      "That the ears are equalised once, by the head or by the rig; then the loudspeaker's "
      "enclosure and the unit's receive equaliser.",
      EARS },
  { "intelligibility", "send", INTELLIGIBLE, SEND_CLARITY_CHECKS, UPLINK, ECALL_UNVERIFIED_STOI },
  { "intelligibility", "send-in-noise", INTELLIGIBLE, SEND_CLARITY_CHECKS, UPLINK,
      ECALL_UNVERIFIED_STOI },
  { "intelligibility", "receive", INTELLIGIBLE, RECEIVE_CLARITY_CHECKS, EARS,
      ECALL_UNVERIFIED_SII },
  { "intelligibility", "receive-in-noise", INTELLIGIBLE, RECEIVE_CLARITY_CHECKS, EARS,
      ECALL_UNVERIFIED_SII },
  { "idlenoise", "send",
      "While nobody speaks, the uplink's noise must be low, and no tone may stand out of it.",
      "Hum from a ground loop to the network simulator, and noise in the cabin; then the "
      "microphone's supply and gain, and pick-up from the unit's radio.",
      UPLINK },
  { "idlenoise", "receive",
      "While nobody speaks, the loudspeaker's noise must be low, and no tone may stand out of it.",
      "That the volume is nominal and the cabin is quiet with the unit off; then the amplifier's "
      "hiss, its supply, and pick-up from the unit's radio.",
      EARS },
  { "echoloss", "tcl",
      "At every volume, the operator's own speech must come back attenuated by at least the limit.",
      "Whether the loudspeaker clips or a panel rattles at this volume; then the echo canceller's "
      "reference, delay and length, and the distance from loudspeaker to microphone.",
      UPLINK, ECALL_UNVERIFIED_G122,
      { { "Echo loss", ECALL_GUIDE_LEVEL, "Limit of the mean over all frequencies" } } },
  { "echoloss", "stability-css",
      "Once the canceller has settled, the echo's attenuation must not fall by more than the "
      "limit.",
      STEADY_ECHO_CHECKS, UPLINK },
  { "echoloss", "stability-speech",
      "Once the canceller has settled, the echo of speech must vary by less than the limit.",
      STEADY_ECHO_CHECKS, UPLINK },
  { "echoloss", "moving-path",
      "When something moves in the cabin, the echo must not rise by more than the limit.",
      "That the movement itself was silent; then how fast the echo canceller adapts, and whether "
      "it takes the change for double talk.",
      UPLINK },
  { "p1140activation", "send", "Soft speech must open the send path, and open it quickly.",
      "The mouth's level; then the threshold and attack time of the unit's noise gate or noise "
      "reduction.",
      UPLINK },
  { "doubletalk", "send",
      "While the operator speaks too, the occupant must not be attenuated by more than the limit.",
      "That the volume is nominal and both talkers overlap in the cabin; then the echo "
      "suppressor's depth and its double-talk detector.",
      UPLINK, ECALL_UNVERIFIED_P502, DOUBLE_TALK_GUIDES },
  { "doubletalk", "receive",
      "While the occupant speaks too, the operator must not be attenuated by more than the limit.",
      "That the microphone is close to the loudspeaker; then any half-duplex switch or ducking in "
      "the unit's receive path.",
      "The microphone at the unit's loudspeaker", ECALL_UNVERIFIED_P502, DOUBLE_TALK_GUIDES },
  { "doubletalk", "echo",
      "While both sides speak, the echo must be attenuated by at least the limit in every band.",
      "Whether the loudspeaker or the microphone distorts; then whether the echo canceller "
      "diverges in double talk.",
      UPLINK },
  { "silentcall", "send",
      "With nobody speaking, the operator must hear the noise around the car, its level following "
      "that in the cabin.",
      "That discontinuous transmission (DTX) is off in the network simulator; then the unit's "
      "noise reduction, noise gate and automatic gain control.",
      UPLINK },
  { "ecallmodem", "transfer",
      "The vehicle must deliver a correct minimum set of data in time, and follow the protocol.",
      "Where the diagram of the call stops; then that no echo canceller, noise reduction or gain "
      "control is in the modem's path, and that both ends use the standard's tables." },
  { "ecallsip", "invite",
      "The INVITE must ask for the eCall service, carry one MSD, and point to it as RFC 8147 says.",
      "Whether a proxy or gateway between the two ends has rewritten the address or the body; then "
      "the unit's settings for eCall over IMS." },
  { "ecallsip", "msd", "Each MSD must decode, be of a current version, and tell the truth.",
      "That the expected VIN, place and time are right; then the unit's MSD version, its satellite "
      "fix and its clock." },
  { "ecallsip", "call",
      "The unit must confirm the answer, send sound, and answer a hang-up and a call-back.",
      "Whether a firewall or an address translation stops the sound or the later messages; then "
      "where the diagram of the call stops." },
  { "ecallsip", "update", "On request, the unit must send a new MSD in an INFO of its own.",
      "Whether the IMS core passes INFO requests and their bodies; then the unit's INFO package." },
  { "ecallsip", "nonsense", "The unit must refuse a request that it does not know, with a reason.",
      "Whether the IMS core passes INFO requests and their bodies; then the unit's INFO package." },
  { "ecallsip", "inband",
      "Without a positive ack, the unit must begin to send its MSD in-band within 20 s.",
      "That both ends use the standard's tables, and that the call's codec is AMR 12.2; then "
      "whether the unit's in-band modem is switched on for calls over IMS." },
  { "ecallsip", "answer",
      "The PSAP must answer or refuse the call with an ack of the MSD, and make its requests as "
      "RFC 8147 says.",
      "Whether a proxy or gateway has dropped the MSD or the control part; then the PSAP's "
      "settings for eCall over IMS." },
  { "campaign", NULL,
      "Over the standard's radio conditions, the modem must meet this limit of 3GPP TS 26.269.",
      "Which conditions have the slow or failed calls; then that both ends use the standard's "
      "tables, and that no gain or filter lies between modem and codec." },
  { "ims", NULL, "The modem must synchronise over a packet network in enough of its tries.",
      "Whether the tries fail only with time warping; then how the receiver follows a changing "
      "delay." },
  { "tables", NULL, "With your tables, the modem must reproduce the standard's test sequences.",
      "That the tables and the sequences come from one release of the standard; then where the "
      "first difference lies." },
  { "listening", NULL, "Listeners must rate the silent call at least as high as the limit.",
      "The silent call's own sound and level curves; then the unit's noise reduction, and the "
      "level at which the panel listened." },
  { "post-crash", NULL,
      "After the crash, the system must still meet this criterion of the regulation.",
      "That the answers file describes this vehicle and this test; then the unit's power supply, "
      "antennas and connectors." },
};

const EcallGuidance *
ecall_guidance_of (const GstEcallResult *result)
{
  static const EcallGuidance none = { NULL };

  for (gsize i = 0; i < G_N_ELEMENTS (table); i++) {
    if (g_str_equal (table[i].element, gst_ecall_result_get_element (result)) &&
        (!table[i].test || g_str_equal (table[i].test, gst_ecall_result_get_test (result))))
      return &table[i];
  }
  return &none;
}

EcallUnverified
ecall_unverified_of (const GstEcallResult *result)
{
  return isnan (gst_ecall_result_get_value (result)) ? 0 : ecall_guidance_of (result)->unverified;
}
