// The one broker that all the tests of a run share.

import { missingForKafka, startBroker } from './broker.js';

/**
 * Starts the tests' broker, unless `env` names one already, and gives the way to remove it.
 * Sets `WEIRFLOW_TEST_KAFKA` to its address and `WEIRFLOW_TEST_KAFKA_SECURE` to the JSON of its
 * secure listeners, or else `WEIRFLOW_TEST_KAFKA_MISSING` to why there is none.
 */
export async function shareBroker(env: NodeJS.ProcessEnv): Promise<() => Promise<void>> {
  if (env.WEIRFLOW_TEST_KAFKA) return async () => {};
  const missing = missingForKafka();
  if (missing) {
    if (env.WEIRFLOW_TEST_KAFKA_REQUIRED) throw new Error(`${missing}.`);
    env.WEIRFLOW_TEST_KAFKA_MISSING = missing;
    return async () => {};
  }
  const broker = await startBroker({ secure: true, light: true });
  env.WEIRFLOW_TEST_KAFKA = broker.address;
  env.WEIRFLOW_TEST_KAFKA_SECURE = JSON.stringify(broker.secure);
  return broker.remove;
}
