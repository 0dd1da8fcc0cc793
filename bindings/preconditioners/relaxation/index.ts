import { augmented } from "./augmentation.ts";
import { gpiu1, gpiu2 } from "./gpiu.ts";
import { gaor, gsorLike } from "./gsor-like.ts";
import { gsor, gsts } from "./gsts.ts";
import { nsor } from "./nsor.ts";
import { piu, pu } from "./piu.ts";
import { asor, sorLike } from "./sor-like.ts";
import { mlhss, upss } from "./upss.ts";
import { hssLike, hssLikeModified, uzawaHss, uzawaPss } from "./uzawa-hss.ts";

export const relaxationSplittings = [
  pu,
  piu,
  sorLike,
  asor,
  nsor,
  gsorLike,
  gaor,
  upss,
  mlhss,
  uzawaHss,
  uzawaPss,
  hssLike,
  hssLikeModified,
  gpiu1,
  gpiu2,
  augmented,
  gsor,
  gsts,
] as const;
