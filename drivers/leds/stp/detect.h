/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that SDO can tell: the chain's length, what a boot loader left in it, and
 * which LEDs are faulty.
 *
 * The caller serializes all calls with its own use of the bus and of OE, and
 * they sleep. The handle is NULL where SDO cannot be read.
 */
#ifndef LEDS_STP_DETECT_H
#define LEDS_STP_DETECT_H

#include <linux/errno.h>
#include <linux/types.h>

struct device;
struct seq_file;
struct stp_bus;
struct stp_config;
struct stp_detect;
struct stp_oe;

/**
 * struct stp_scan - the outcome of a scan
 * @status: 0, -EIO if the chips did not answer as they should, or the bus's error
 * @problem: with an error, its cause in words
 * @sound: without one, the outputs found sound; good until the next scan
 */
struct stp_scan {
	int status;
	const char *problem;
	const unsigned long *sound;
};

#ifdef CONFIG_LEDS_STP_DETECT

/**
 * stp_detect_create() - get ready to read SDO, until unbind
 * @dev: the chain's device
 * @config: its description
 * @bus: its bus
 * @oe: its OE
 *
 * Context: Probe. No pin moves.
 * Return: the handle, NULL, or an error pointer.
 */
struct stp_detect *stp_detect_create(struct device *dev, const struct stp_config *config,
				     struct stp_bus *bus, struct stp_oe *oe);

/**
 * stp_detect_inspect() - look at a chain that has just been found
 * @detect: the handle
 * @content: set to what the shift register held
 *
 * This logs a wrong length, and takes the chips out of detection mode if a
 * reset has left them there. It may turn OE off.
 *
 * Context: Probe, with VDD on.
 * Return: 1 if @content can be trusted, 0 if not, or the error of the bus or OE.
 */
int stp_detect_inspect(struct stp_detect *detect, unsigned long *content);

/**
 * stp_detect_lacks() - see whether scans are possible
 * @detect: the handle, after stp_detect_inspect()
 *
 * Context: Any.
 * Return: NULL if the bus allows them, or else what it would need, in words.
 */
const char *stp_detect_lacks(const struct stp_detect *detect);

/**
 * stp_detect_scan() - test every output that has an LED
 * @detect: the handle of a chain that can scan
 * @scan: the outcome
 *
 * This leaves OE off, and the latches unknown.
 */
void stp_detect_scan(struct stp_detect *detect, struct stp_scan *scan);

/**
 * stp_detect_is_pending() - see whether a scan is running, or could not be ended
 * @detect: the handle, or NULL
 *
 * Context: Any.
 * Return: true if stp_detect_recover() has to come before the next frame.
 */
bool stp_detect_is_pending(const struct stp_detect *detect);

/**
 * stp_detect_recover() - end a scan that could not be ended
 * @detect: the handle
 *
 * This leaves OE off, and the latches unknown.
 *
 * Return: 0, or the error of the bus or OE.
 */
int stp_detect_recover(struct stp_detect *detect);

/**
 * stp_detect_power_lost() - note that the chips have forgotten their mode
 * @detect: the handle, or NULL
 */
void stp_detect_power_lost(struct stp_detect *detect);

/**
 * stp_detect_show() - print the count of scans and the last raw result
 * @detect: the handle of a chain that can scan
 * @file: the file in debugfs
 */
void stp_detect_show(const struct stp_detect *detect, struct seq_file *file);

#else

static inline struct stp_detect *stp_detect_create(struct device *dev,
						   const struct stp_config *config,
						   struct stp_bus *bus, struct stp_oe *oe)
{
	return NULL;
}

static inline int stp_detect_inspect(struct stp_detect *detect, unsigned long *content)
{
	return 0;
}

static inline const char *stp_detect_lacks(const struct stp_detect *detect) { return NULL; }
static inline void stp_detect_scan(struct stp_detect *detect, struct stp_scan *scan) { }
static inline bool stp_detect_is_pending(const struct stp_detect *detect) { return false; }
static inline int stp_detect_recover(struct stp_detect *detect) { return 0; }
static inline void stp_detect_power_lost(struct stp_detect *detect) { }
static inline void stp_detect_show(const struct stp_detect *detect, struct seq_file *file) { }

#endif

#endif
