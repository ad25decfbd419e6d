"""Reads every list, dry-runs a transfer and asks a module, through the package that openapi-python-client made.

Usage: generated_client.py URL FACTS, where FACTS is the JSON that check.mjs gives.
"""

import importlib
import json
import sys

from hifumi_client import Client, models

url, facts = sys.argv[1], json.loads(sys.argv[2])
client = Client(url, raise_on_unexpected_status=True)


def call(name, *arguments, **options):
    response = importlib.import_module(f"hifumi_client.api.{name}").sync_detailed(*arguments, client=client, **options)
    assert response.status_code == 200, (name, response.content)
    # The typed value holds all that the peer sent.
    assert response.parsed.to_dict() == json.loads(response.content), name
    return response.parsed


for name, arguments in facts["lists"].items():
    pages = [call(name, *arguments, limit=3)]
    while pages[-1].next_ is not None:
        pages.append(call(name, *arguments, limit=3, cursor=pages[-1].next_))
    count = sum(len(page.items) for page in pages)
    assert count == pages[0].total > 0, name
    print(f"{name}: {count} items in {len(pages)} pages")

source, destination = f"tea##{facts['from']}", facts["to"]
before = call("assets.get_asset", source).value
transfer = models.TransferAssetNumericAccount(source=source, object_="1.25", destination=destination)
instruction = models.InstructionBoxTransfer(transfer=models.TransferBoxAsset(asset=transfer))
result = call("transactions.dry_run", body=models.DryRunRequest(authority=facts["from"], instructions=[instruction]))
balances = {change.id: change.value["value"] for change in result.diff}
assert (result.status.value, before, balances[source]) == ("approved", "4.00", "2.75"), result
assert call("assets.get_asset", source).value == before
print(f"dry run: {result.status.value}, with {len(result.events)} events; {before} would become {balances[source]}")

hat = call("module_shop.shop_get_item", body=models.ShopGetItemParams(title="hat"))
assert (hat.price, hat.tags, call("module_shop.shop_get_sales").sales) == ("1.5", ["used"], 1), hat
print(f"endpoint: a hat costs {hat.price}")
