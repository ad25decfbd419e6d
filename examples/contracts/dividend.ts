// A contract: shares a tenth of your roses among their other holders, in proportion to what each holds.
//
//   kagami wasm build examples/contracts/dividend.ts --out-file dividend.wasm
//   iroha transaction wasm --path dividend.wasm
import { Amount, Context, execute, find, log, setMetadata, transfer } from "hifumi/contract";

const ROSE = "rose#wonderland";
const DECIMALS = 2;

export function contract(context: Context): void {
  const payer = context.authority;
  const own = find.balance(ROSE, payer);
  const pot = own.dividedBy(Amount.of(10), DECIMALS);
  const others = find.assetDefinition(ROSE)!.total_quantity.minus(own);
  if (others.isZero()) throw new Error("Nobody else holds roses");

  let paid = Amount.of(0);
  for (const holdings = find.assets(ROSE); holdings.next(); ) {
    const holding = holdings.value;
    const share = pot.times(holding.value).dividedBy(others, DECIMALS);
    if (holding.account == payer || share.isZero()) continue;
    execute(transfer.asset(ROSE, { amount: share, from: payer, to: holding.account }));
    paid = paid.plus(share);
  }
  execute(setMetadata.account(payer, "last_dividend", paid));
  log.info(`Paid ${paid} roses in block ${context.block.height}`);
}
