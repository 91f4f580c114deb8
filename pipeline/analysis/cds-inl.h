/* SPDX-License-Identifier: MIT */
/* Correlated double sampling of one vector. Highway includes this once for each target. */

#if defined(INTERLINE_CDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef INTERLINE_CDS_INL_H
#undef INTERLINE_CDS_INL_H
#else
#define INTERLINE_CDS_INL_H
#endif

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

/* Video less reset plus a pedestal, limited to 16 bits, from pairs with the reset first. */
template<typename D>
HWY_INLINE hn::Vec<D> loadLessReset(D d, const uint16_t *pairs, hn::Vec<D> pedestal)
{
	hn::Vec<D> reset;
	hn::Vec<D> video;
	hn::LoadInterleaved2(d, pairs, reset, video);
	/* One of the two differences is 0. */
	const auto raised = hn::SaturatedAdd(hn::SaturatedSub(video, reset), pedestal);
	return hn::SaturatedSub(raised, hn::SaturatedSub(reset, video));
}

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#endif
