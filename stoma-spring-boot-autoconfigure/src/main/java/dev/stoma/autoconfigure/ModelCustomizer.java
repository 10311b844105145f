package dev.stoma.autoconfigure;

import dev.stoma.internal.assembly.GatewayModel;

/**
 * A bean that adds to the model of each load.
 */
@FunctionalInterface
interface ModelCustomizer {

	void customize(GatewayModel model);

}
