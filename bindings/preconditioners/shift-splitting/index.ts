import { alhss, alternatingBlockTriangular } from "./alternating-triangular.ts";
import { dpss, hss, rdpss, vdpss } from "./deteriorated.ts";
import { mpss, rpss } from "./modified-pss.ts";
import { phss, pphss, spphss } from "./preconditioned-hss.ts";
import { fss, gss, mgss, ss } from "./shift.ts";
import { shss } from "./single-step.ts";

export const shiftSplittings = [
  ss,
  gss,
  mgss,
  fss,
  hss,
  shss,
  phss,
  pphss,
  spphss,
  alhss,
  alternatingBlockTriangular,
  dpss,
  rdpss,
  vdpss,
  rpss,
  mpss,
] as const;
