export { checkTopics } from './check-topics.ts';
export { createTopics } from './create-topics.ts';
export { KafkaLog, type Progress } from './kafka-log.ts';
export { kafkaSettings, type KafkaOptions, type KafkaSettings } from './settings.ts';
export { upgradeTopics } from './upgrade.ts';
