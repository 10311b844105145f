package dev.stoma.consumer.optional;

import java.util.Map;

import dev.stoma.consumer.Checks;
import dev.stoma.consumer.Client;
import dev.stoma.consumer.ConfigServer;

import org.springframework.aot.AotDetector;
import org.springframework.stereotype.Component;

/** Routes from a Config Server, and {@code /actuator/refresh}. */
@Component
class SpringCloudChecks implements Checks {

	@Override
	public void run(Client client) throws Exception {
		refresh(client, Map.of("gateway.yml", route("first", "path"), "more.yml", route("second", "path")));
		client.expect(client.get("/first"), "status=200");
		client.expect(client.get("/second"), "status=200");

		refresh(client, Map.of("gateway.yml", route("third", "pth")));
		client.expect(client.get("/first"), "status=200");
		client.expect(client.send("POST", "/actuator/stoma/reload", "{}"), "status=400", "Did you mean 'path'?");

		refresh(client, null);
		client.expect(client.get("/first"), "status=200");

		// Spring Cloud's own environment keeps a file that the server no longer has.
		refresh(client, Map.of("gateway.yml", route("third", "path")));
		client.expect(client.get("/third"), "status=200");
		client.expect(client.get("/second"), "status=404");
		refresh(client, Map.of());
	}

	private static void refresh(Client client, Map<String, Map<String, Object>> files) throws Exception {
		ConfigServer.files = files;
		if (AotDetector.useGeneratedArtifacts()) {
			// Spring Cloud has no refresh there.
			client.send("POST", "/actuator/stoma/reload", "{}");
		}
		else {
			client.expect(client.send("POST", "/actuator/refresh", "{}"), "status=200");
		}
	}

	private static Map<String, Object> route(String id, String pathKey) {
		String prefix = "stoma.routes." + id + ".";
		return Map.of(prefix + pathKey, "/" + id, prefix + "upstream", "backend", prefix + "policies[0].type", "cors");
	}

}
