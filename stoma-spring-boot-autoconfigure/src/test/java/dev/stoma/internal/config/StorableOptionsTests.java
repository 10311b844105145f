package dev.stoma.internal.config;

import java.util.Map;

import org.junit.jupiter.api.Test;

import org.springframework.util.ClassUtils;

import static org.assertj.core.api.Assertions.assertThat;

class StorableOptionsTests {

	@Test
	void eachListedOptionExistsAndIsNeitherASecretNorABean() {
		assertThat(StorableOptions.byClass()).isNotEmpty().allSatisfy((type, names) -> {
			Map<String, BindableOption> options = BindableOption.of(ClassUtils.resolveClassName(type, null));
			assertThat(options.keySet()).as(type).containsAll(names);
			assertThat(names).as(type).noneMatch((name) -> options.get(name).isSecret() || options.get(name).isBean());
		});
	}

}
