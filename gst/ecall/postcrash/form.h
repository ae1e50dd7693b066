/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The post-crash form: the truth about the crash, and what the testers heard, saw and measured.
 * Every item can come from an option, from a key file, or from a prompt. */
#pragma once

#include <glib.h>

typedef enum {
  ITEM_VIN,
  ITEM_VEHICLE_TYPE,
  ITEM_PROPULSION,
  ITEM_LATITUDE,
  ITEM_LONGITUDE,
  ITEM_TIME,
  ITEM_SEND_SENTENCES,
  ITEM_SEND_GRADE,
  ITEM_RECEIVE_SENTENCES,
  ITEM_RECEIVE_GRADE,
  ITEM_SEND_UNDERSTOOD,
  ITEM_RECEIVE_UNDERSTOOD,
  ITEM_CALL_INITIATED,
  ITEM_MSD_TRANSMITTED,
  ITEM_WAITING_FOR_OPERATOR,
  ITEM_CALL_IN_PROGRESS,
  ITEM_STATUS_SEQUENCE,
  ITEM_VSWR,
  ITEM_TELL_TALE,
  ITEM_POWER_INSPECTION,
  ITEM_POWER_DURATION,
  ITEM_REGULATION,
  ITEM_MSD_VERSION,
  ITEM_TRIGGER_RECORD,
  ITEM_POSITION_LIMIT,
  ITEM_TIME_LIMIT,
  ITEM_VSWR_LIMIT,
  ITEM_TESTERS,
  ITEM_METHOD,
  N_ITEMS
} FormItemId;

typedef struct {
  char *text; /* as given; NULL while the item is open */
  /* What the text means. Yes is 1, of several grades the lowest counts, a list of names is a bit
   * for each, and "does not apply" is NAN. */
  double number;
} FormAnswer;

typedef struct {
  FormAnswer answers[N_ITEMS];
} Form;

typedef enum {
  ASKED_ALWAYS,
  ASKED_FOR_UN,
  ASKED_FOR_EU,
  ASKED_NEVER,
} Asked;

typedef struct {
  const char *section;
  const char *key; /* also the option's name */
  const char *question;
  Asked asked;
  gboolean (*read) (const char *text, double *number, GError **error); /* NULL for free text */
} FormItem;

extern const FormItem form_items[N_ITEMS];

void form_clear (Form *form);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Form, form_clear)

/* Gives @form the answers of @other to the items that it has none for. */
void form_fill_from (Form *form, const Form *other);

/* The item with this key, or N_ITEMS. */
FormItemId form_find_item (const char *key);

/* Blank text changes nothing. */
gboolean form_set (Form *form, FormItemId id, const char *text, GError **error);

/* @text is decoded already; @name stands for it in messages. */
gboolean form_parse (Form *form, const char *text, const char *name, GError **error);

/* A key file that form_parse() reads, with each question as a comment. */
char *form_to_text (const Form *form);

/* An item's text, or NULL; and its number, or @fallback while it is open. */
const char *form_text (const Form *form, FormItemId id);
double form_number (const Form *form, FormItemId id, double fallback);

/* Whether EU 2017/79 applies, and not the UN annex. */
gboolean form_is_eu (const Form *form);

/* Whether the test needs this item and lacks it. */
gboolean form_is_open (const Form *form, FormItemId id);
