/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.3: loudness ratings. */
#include "sensitivity.h"

/* 8.3.1 */
#define SLR_LIMIT P1140_AT_MOST (22)
#define SLR_AT_DRIVER P1140_WITHIN (13, 4)
#define RLR_LIMIT P1140_AT_MOST (10)
#define RLR_AT_DRIVER P1140_WITHIN (-3, 4)

static void
analyse (
    const P1140Input *input, const P1140Rating *rating, P1140Limit at_driver, P1140Result *result)
{
  P1140Sensitivity sensitivity;

  if (p1140_measure_sensitivity (input, P1140_PAUSES_STEADY, &sensitivity, result) &&
      p1140_judge_rating (input, &sensitivity, rating, result) &&
      input->settings.position == P1140_POSITION_DRIVER)
    p1140_check (result, P1140_SHOULD, "At the driver's seat", result->value, "dB", at_driver);
}

static void
analyse_send (const P1140Input *input, P1140Result *result)
{
  const P1140Rating rating = { "SLR",
    input->settings.band == P1140_BAND_WIDE ? &p79_send_wideband : &p79_send_narrowband,
    SLR_LIMIT };

  analyse (input, &rating, SLR_AT_DRIVER, result);
}

static void
analyse_receive (const P1140Input *input, P1140Result *result)
{
  const P1140Rating rating = { "RLR", &p79_receive, RLR_LIMIT };

  analyse (input, &rating, RLR_AT_DRIVER, result);
}

const P1140Test p1140_test_slr = {
  .name = "send",
  .title = "Send loudness rating",
  .clause = "8.3.2",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .analyse = analyse_send,
};

const P1140Test p1140_test_rlr = {
  .name = "receive",
  .title = "Receive loudness rating",
  .clause = "8.3.3",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LEFT_EAR, P1140_POINT_RIGHT_EAR },
  .analyse = analyse_receive,
};
