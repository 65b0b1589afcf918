// SPDX-License-Identifier: GPL-2.0
/*
 * A matrix as a framebuffer. A program may keep that open or mapped after unbind, so
 * its memory is not the device's, and is freed when the last user has gone.
 */

#include <linux/fb.h>
#include <linux/module.h>
#include <linux/vmalloc.h>

#include "class.h"

/*
 * From the first store through a mapping until the picture shows. A program has this long
 * to finish it, and with the timer's rounding at 250 Hz it is still less than 1/60 s.
 */
#define STP_FB_DELAY_MS	8

struct stp_fb {
	struct fb_deferred_io deferred_io;
	bool refused_console;
	struct mutex lock;		/* held while the matrix is used */
	struct stp_matrix *matrix;	/* NULL after unbind */
};

static int stp_fb_show(struct stp_fb *fb, size_t offset, const void *bytes, size_t len)
{
	guard(mutex)(&fb->lock);

	if (!fb->matrix)
		return -ENODEV;

	stp_matrix_write(fb->matrix, offset, bytes, len);
	return 0;
}

static void stp_fb_show_stores(struct fb_info *info, struct list_head *pages)
{
	stp_fb_show(info->par, 0, NULL, 0);
}

/* The kernel's console would take any first framebuffer, even one too small for a character. */
static int stp_fb_open(struct fb_info *info, int user)
{
	struct stp_fb *fb = info->par;

	if (user)
		return 0;

	fb->refused_console = true;
	return -EBUSY;
}

static ssize_t stp_fb_read(struct fb_info *info, char __user *buf, size_t len, loff_t *offset)
{
	return simple_read_from_buffer(buf, len, offset, info->screen_buffer, info->screen_size);
}

/*
 * Not fb_sys_write(), beside which a message or another write could show half of this one.
 * The bytes are fetched before any lock is taken, as they may be in the framebuffer itself.
 */
static ssize_t stp_fb_write(struct fb_info *info, const char __user *buf, size_t len,
			    loff_t *offset)
{
	void *bytes;
	int ret;

	if (!len)
		return 0;
	if (*offset < 0 || *offset >= info->screen_size)
		return -ENOSPC;

	len = min_t(size_t, len, info->screen_size - *offset);
	bytes = vmemdup_user(buf, len);
	if (IS_ERR(bytes))
		return PTR_ERR(bytes);

	ret = stp_fb_show(info->par, *offset, bytes, len);
	kvfree(bytes);
	if (ret)
		return ret;

	*offset += len;
	return len;
}

static void stp_fb_destroy(struct fb_info *info)
{
	fb_deferred_io_cleanup(info);
	vfree(info->screen_buffer);
	framebuffer_release(info);
}

/* Only the console would call the operations that draw. */
static const struct fb_ops stp_fb_ops = {
	.owner = THIS_MODULE,
	.fb_open = stp_fb_open,
	.fb_read = stp_fb_read,
	.fb_write = stp_fb_write,
	.fb_mmap = fb_deferred_io_mmap,
	.fb_destroy = stp_fb_destroy,
};

static void stp_fb_unregister(void *data)
{
	struct fb_info *info = data;
	struct stp_fb *fb = info->par;

	scoped_guard(mutex, &fb->lock)
		fb->matrix = NULL;
	unregister_framebuffer(info);
}

static void stp_fb_describe(struct fb_info *info, unsigned int width, unsigned int height)
{
	info->fbops = &stp_fb_ops;
	info->flags = FBINFO_VIRTFB;
	info->skip_vt_switch = true;
	info->screen_size = width * height * sizeof(u32);
	info->fix = (struct fb_fix_screeninfo) {
		.id = "leds-stp",
		.smem_len = info->screen_size,
		.type = FB_TYPE_PACKED_PIXELS,
		.visual = FB_VISUAL_TRUECOLOR,
		.line_length = width * sizeof(u32),
	};
	info->var = (struct fb_var_screeninfo) {
		.xres = width,
		.yres = height,
		.xres_virtual = width,
		.yres_virtual = height,
		.bits_per_pixel = 32,
		.red = { .offset = 16, .length = 8 },
		.green = { .offset = 8, .length = 8 },
		.blue = { .offset = 0, .length = 8 },
	};
}

/* This comes before the matrix is registered, so that the canvas outlasts its messages. */
int stp_fb_register(struct stp_chain *chain)
{
	struct fb_info *info = framebuffer_alloc(sizeof(struct stp_fb), chain->dev);
	struct stp_fb *fb;
	int ret;

	if (!info)
		return -ENOMEM;

	fb = info->par;
	fb->matrix = chain->matrix;
	fb->deferred_io.delay = msecs_to_jiffies(STP_FB_DELAY_MS);
	fb->deferred_io.deferred_io = stp_fb_show_stores;
	mutex_init(&fb->lock);

	stp_fb_describe(info, chain->config.matrix->width, chain->config.matrix->height);
	info->fbdefio = &fb->deferred_io;
	info->screen_buffer = vzalloc(info->screen_size);
	if (!info->screen_buffer || fb_deferred_io_init(info)) {
		vfree(info->screen_buffer);
		framebuffer_release(info);
		return -ENOMEM;
	}

	stp_matrix_share_canvas(chain->matrix, (u32 *)info->screen_buffer, &info->deferred_work);

	/* The console's failure comes back as an error, although the framebuffer is registered. */
	ret = register_framebuffer(info);
	if (ret && !fb->refused_console) {
		stp_fb_destroy(info);
		return dev_err_probe(chain->dev, ret, "cannot register the framebuffer\n");
	}
	return devm_add_action_or_reset(chain->dev, stp_fb_unregister, info);
}
