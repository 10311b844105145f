package dev.stoma.internal.management.api;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.state.DatabaseFollower;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.ServedRoutes;
import org.jspecify.annotations.Nullable;

/**
 * Everything about the configuration that needs a person's attention, the worst first.
 */
record WarningOperations(ManagedGateway gateway) {

	List<Operation> operations() {
		return List.of(Operation.get("warnings", this::list, "q", "offset", "limit"));
	}

	private GatewayResponse list(Call call) {
		Paging paging = new Paging(call);
		ServedRoutes served = this.gateway.served();
		List<Notice> notices = new ArrayList<>();
		DatabaseFollower database = this.gateway.database();
		String failure = (database != null) ? database.failure() : null;
		if (failure != null) {
			notices.add(new Notice("error", new Fault(null, null, "database", null, failure)));
		}
		this.gateway.engine()
			.refusedReload()
			.forEach((fault) -> notices
				.add(new Notice("error", new Fault(fault.route(), fault.policy(), fault.option(), fault.location(),
						"The files were not reloaded, and the old routes still serve. " + fault.problem()))));
		served.troubles()
			.values()
			.forEach((trouble) -> trouble.faults().forEach((fault) -> notices.add(new Notice("error", fault))));
		addConsumers(notices);
		addPlans(notices, served);
		served.table().report().warnings().forEach((warning) -> notices.add(new Notice("warning", warning)));
		List<Notice> matches = notices.stream()
			.filter((notice) -> paging.wants("", notice.fault::toString))
			.sorted(Comparator.comparing(Notice::severity))
			.toList();
		return paging.page(matches, (page) -> page.stream().map((notice) -> {
			Map<String, @Nullable Object> view = Views.fault(notice.fault);
			view.put("severity", notice.severity);
			return view;
		}).toList());
	}

	private void addConsumers(List<Notice> notices) {
		ConsumerDirectory directory = this.gateway.directory();
		boolean anyDeclared = directory.declared().size() > 0;
		for (ApiConsumer consumer : directory.stored().consumers()) {
			String plan = consumer.plan();
			if (directory.declared().has(consumer.name())) {
				notices.add(hidden(DocumentKind.CONSUMER, consumer.name()));
			}
			else if (plan != null && directory.plan(plan) == null) {
				notices.add(stored("error", DocumentKind.CONSUMER, consumer.name(), "plan", "There is no plan '" + plan
						+ "' any more, so routes with the plan policy refuse this consumer"));
			}
			else if (anyDeclared) {
				directory.declared()
					.checkUnique(consumer, (ok, option, problem) -> notices.add(stored("warning", DocumentKind.CONSUMER,
							consumer.name(), option, problem + ", and gets its requests")));
			}
		}
	}

	private void addPlans(List<Notice> notices, ServedRoutes served) {
		ConsumerDirectory directory = this.gateway.directory();
		this.gateway.state()
			.plans()
			.keySet()
			.stream()
			.filter(directory.declared().plans()::containsKey)
			.forEach((name) -> notices.add(hidden(DocumentKind.PLAN, name)));
		// Without a database, the compiler has reported these.
		for (String name : served.table().report().usesDatabase() ? directory.planNames() : Set.<String>of()) {
			UsagePlan plan = directory.plan(name);
			for (String id : (plan != null && plan.routes() != null) ? plan.routes() : Set.<String>of()) {
				if (!served.hasRoute(id)) {
					notices.add(new Notice("warning", new Fault(null, null, "plans." + name + ".routes", null,
							"There is no route '" + id + "'")));
				}
			}
		}
	}

	private static Notice hidden(DocumentKind kind, String name) {
		return stored("warning", kind, name, null, "A file declares a " + kind.text()
				+ " of this name, which is used in its place. Delete the stored one");
	}

	private static Notice stored(String severity, DocumentKind kind, String name, @Nullable String option,
			String problem) {
		return new Notice(severity, new Fault(null, null, option, kind.place(name), problem));
	}

	private record Notice(String severity, Fault fault) {
	}

}
