/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A plan joined with a rig: each test under each condition, and the acquisitions they need. */
#pragma once

#include <gst/ecall/plan/options.h>
#include <gst/ecall/plan/plan.h>
#include <gst/ecall/plan/test.h>
#include <gst/ecall/report/limits.h>

struct GstEcallTest {
  char *id, *clause, *title, *condition, *obstacle;
  double duration_s; /* NAN until it is timed */
};

/* What a person must arrange. All zero is the driver's seat, nominal volume and a steady path. */
typedef struct {
  guint seat; /* in ecall_seats */
  guint volume; /* in the schedule's volumes */
  gboolean is_moving;
} EcallArrangement;

/* Orders arrangements so that the head moves least. */
int ecall_arrangement_compare (const EcallArrangement *a, const EcallArrangement *b);

/* One playback and its recording. Tests that would play the same share one. */
typedef struct {
  char *name;
  guint index; /* in the schedule's acquisitions */
  EcallArrangement arrangement;
  guint repeat; /* from 0 */
  double moving_from_s, duration_s;
  char *stimuli[ECALL_N_OUTPUTS]; /* as the plan has them; NULL for a silent output */
  EcallRoles inputs; /* what is recorded, in the order of the roles */
  EcallRoles evidence; /* those of them that only prove that the test took place; they come last */
  EcallRoles references; /* outputs whose stimulus is saved, as the rig cannot capture it */
  gboolean is_needed; /* by a selected test */
} EcallAcquisition;

typedef struct {
  GstEcallTest *test;
  guint index; /* in the schedule's items */
  const char *section; /* of the plan */
  char *meter;
  /* NULL with an obstacle; the baseline may be NULL anyway. */
  EcallAcquisition *acquisition, *baseline;
  int file_reference; /* the output whose saved stimulus is the reference, or -1 */
  gboolean has_probe;
  gboolean is_informative;
  gboolean is_selected; /* it is to be done now */
  gboolean is_covered; /* it is in the report: selected, or part of the folder already */
} EcallItem;

typedef struct {
  EcallOptions options;
  EcallPlan *plan;
  EcallLimits *limits; /* or NULL */
  GStrv volumes; /* "nominal" first */
  GPtrArray *items; /* in the plan's order, and then again for each repeat */
  GPtrArray *acquisitions; /* in the order that needs the fewest changes of arrangement */
  GStrv covered; /* the choices that the report covers, as in the option "only" */
  GStrv strays; /* the folder's recordings that no test reads, or NULL */
} EcallSchedule;

EcallSchedule *ecall_schedule_new (const EcallOptions *options, GError **error);
void ecall_schedule_free (EcallSchedule *schedule);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallSchedule, ecall_schedule_free)

/* Applies the option "only". Refuses a choice that leaves nothing to run. */
gboolean ecall_schedule_select (EcallSchedule *schedule, GError **error);

/* Makes the report cover what a folder's earlier runs have @chosen (NULL for all), and the
 * recordings that it @holds, by name. */
void ecall_schedule_extend (EcallSchedule *schedule, GStrv chosen, GStrv holds);

gboolean ecall_schedule_covers (const EcallSchedule *schedule, const char *clause);

/* The acquisitions of the selected tests, in order. They stay the schedule's. */
GPtrArray *ecall_schedule_list_needed (const EcallSchedule *schedule);

/* The same for the tests that the report covers. */
GPtrArray *ecall_schedule_list_covered (const EcallSchedule *schedule);

/* The first test that reads @acquisition; a selected one if there is any. */
const EcallItem *ecall_schedule_find_user (
    const EcallSchedule *schedule, const EcallAcquisition *acquisition);

/* What a person must do between two arrangements, or NULL. @from is NULL if unknown. */
char *ecall_schedule_describe_change (
    const EcallSchedule *schedule, const EcallArrangement *from, const EcallArrangement *to);

/* The clause, title and condition in one line. */
char *ecall_test_describe (const GstEcallTest *test);
