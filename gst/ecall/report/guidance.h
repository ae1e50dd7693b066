/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a reader is told about each kind of test, beyond its figures. The limits themselves come
 * from each result's checks. */
#pragma once

#include "result.h"

/* The methods that could not be checked against their standards, one bit each. */
typedef enum {
  ECALL_UNVERIFIED_P79 = 1 << 0,
  ECALL_UNVERIFIED_P502 = 1 << 1,
  ECALL_UNVERIFIED_G122 = 1 << 2,
  ECALL_UNVERIFIED_STOI = 1 << 3,
  ECALL_UNVERIFIED_SII = 1 << 4,
} EcallUnverified;

typedef struct {
  EcallUnverified bit;
  const char *code, *message;
} EcallUnverifiedMethod;

/* It ends with a bit of 0. */
extern const EcallUnverifiedMethod ecall_unverified_methods[];

/* How the headline figure's limit shows on a curve that has no limit of its own. */
typedef enum {
  ECALL_GUIDE_LEVEL, /* a level line at the limit */
  ECALL_GUIDE_LOSS, /* the same below zero, where the curve is a gain and the figure a loss */
  ECALL_GUIDE_RATING, /* the curve, moved until its loudness rating is at the limit */
} EcallGuideKind;

typedef struct {
  const char *curve; /* NULL in an unused entry */
  EcallGuideKind kind;
  const char *legend;
} EcallGuide;

typedef struct {
  const char *element, *test; /* a test of NULL stands for all of the element's */
  const char *requirement; /* one sentence */
  const char *first_checks;
  const char *heard; /* what the measured channel carries; NULL where it is not sound */
  EcallUnverified unverified;
  EcallGuide guides[2];
} EcallGuidance;

/* Never NULL: for a test that the table lacks, every field is empty. */
const EcallGuidance *ecall_guidance_of (const GstEcallResult *result);

/* The unverified methods that the result's figure rests on. */
EcallUnverified ecall_unverified_of (const GstEcallResult *result);
